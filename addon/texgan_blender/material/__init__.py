"""Generating a material, and what it is made of."""
