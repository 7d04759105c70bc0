"""Textures for what Blender hands over: a mesh's charts, or the images of an artist's material."""
