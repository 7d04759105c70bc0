"""The node groups of a material, and how they are put in and taken out."""
