"""Real scale: a terrain's extent and relief in metres, and its heights at any resolution."""
