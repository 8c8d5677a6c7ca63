"""Failures that depend on each other through one shared load, after Zheng (2023)."""
