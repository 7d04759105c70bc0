"""Godot: materials, whole levels, and the maps and numbers for the Terrain3D add-on."""
