"""A turbine's results as of each past day, and writing them for other tools."""
