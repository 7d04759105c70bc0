"""Trees, shrubs and rocks, placed by the rules of the land."""
