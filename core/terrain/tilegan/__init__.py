"""TileGAN: a latent field of tiles that are chosen to follow a guide."""
