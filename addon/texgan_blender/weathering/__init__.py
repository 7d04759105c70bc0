"""Weathering: a stack of layers over a material, the masks from the mesh that place them, and presets."""
