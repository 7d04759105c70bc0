"""Remove repeats: the artist's own material, with larger images in which the pattern does not repeat."""
