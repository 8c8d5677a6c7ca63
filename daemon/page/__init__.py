"""The status page, which the daemon serves and `gearwatch report` writes."""
