"""Numerics: arrays in, arrays out. No files, settings or clock."""
