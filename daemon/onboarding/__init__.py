"""From a folder of exports to a park.toml that works: `init` and `check`."""
