"""What the recipes are built from: critics, losses, optimisers and trainable layers."""
