"""The design study: what a load spectrum does to a gearbox over its life."""
