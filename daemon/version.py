"""The version of gearwatch."""

VERSION = "0.1.0"
