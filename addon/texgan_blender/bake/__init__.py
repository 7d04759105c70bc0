"""Bake to UVs: what an object's materials show, as one set of maps on its unwrap."""
