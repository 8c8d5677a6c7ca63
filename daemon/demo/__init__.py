"""A synthetic park that keeps producing data."""
