"""The version of gearwatch."""

VERSION = "0.3.0"
