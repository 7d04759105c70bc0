"""Importing, renaming and deleting the user's own models."""
