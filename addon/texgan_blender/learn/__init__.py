"""Making a model from the artist's own picture."""
