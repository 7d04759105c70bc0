"""Height, normal, occlusion and roughness for a picture that has only colour."""
