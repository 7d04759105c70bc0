"""Finding the lattice or the courses of a regular material, for scans and for training."""
