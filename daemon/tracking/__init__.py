"""Reading the sources into the state, and keeping ledgers and results in step with them. Begin at `tracker`."""
