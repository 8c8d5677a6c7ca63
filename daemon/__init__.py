"""Everything that has state or a user."""
