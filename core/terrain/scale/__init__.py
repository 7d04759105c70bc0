"""Real scale: how much land there is and how high, and its heights at any sharpness."""
