"""Mutation testing: plant one error at a time, and see whether a test notices."""
