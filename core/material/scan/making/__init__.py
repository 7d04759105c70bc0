"""From a photo or a PBR set to a model that lays it in pieces. It needs NumPy alone. See docs/scans.md."""
