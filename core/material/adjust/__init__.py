"""Art direction: changes to a material that need no new bake."""
