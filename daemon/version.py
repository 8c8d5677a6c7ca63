"""The version of gearwatch."""

VERSION = "0.2.0"
