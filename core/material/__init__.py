"""A material on the plane."""
