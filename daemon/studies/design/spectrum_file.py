"""A spectrum's file, which `expected_loads` reads as the study does."""

from gearwatch.daemon.park.spectrum_file import read_spectrum as read_spectrum
