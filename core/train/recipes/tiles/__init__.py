"""Training TileGAN: a progressively grown generator, and its bank of tiles."""
