"""The plants and rocks that are scattered on a terrain, generated as meshes with their materials."""
