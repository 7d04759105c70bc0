"""From a material's files to what a run learns, and crops of it."""
