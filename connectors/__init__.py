"""Exports in, clean UTC samples out, with an account of what was dropped."""
