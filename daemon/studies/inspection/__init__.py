"""Pitting by crack growth, with inspection and repair, after Dong, Moan and Gao (OMAE2014-23807)."""
