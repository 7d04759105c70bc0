"""Working with Blender's images, meshes and node trees."""
