"""Gearbox files and presets, resolved into components with life laws."""
