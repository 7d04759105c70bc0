"""What covers the land: four layers of materials, and the colour that they give from afar."""
