"""park.toml, resolved into what is tracked for each turbine."""
