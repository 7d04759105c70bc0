"""Taking the results out of Blender."""
