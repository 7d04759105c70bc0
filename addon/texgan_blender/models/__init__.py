"""The gallery: the models that the panels offer."""
