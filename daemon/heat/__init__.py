"""The monitor of overheating: each gearbox against its own normal temperature, and against its neighbours."""
