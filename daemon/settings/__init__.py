"""What settings files share, and the tables that park.toml is made of."""
