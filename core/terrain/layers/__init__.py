"""What covers the land: up to eight layers of materials, and the colour that they give from afar."""
