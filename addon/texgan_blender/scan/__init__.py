"""An endless material from the artist's own picture, with no training."""
