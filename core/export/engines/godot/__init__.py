"""Godot: materials, whole levels, and the maps and numbers for the Terrain3D add-on."""

from .material import write_material

__all__ = ["write_material"]
