"""Running a model on any window of the endless plane: the latent field, the back ends and chunking."""
