"""park.toml, and what all settings files share."""
