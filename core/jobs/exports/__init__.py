"""What each kind of job writes: its files, their companions for an engine, and the facts of its record."""
