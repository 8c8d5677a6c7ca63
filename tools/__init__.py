"""Programs for those who work on gearwatch. They are not installed."""
