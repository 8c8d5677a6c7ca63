"""Fitting life factors to a park's own failures and survivors."""
