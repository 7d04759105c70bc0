"""Scans: materials that are quilted from the patches of one picture. See docs/scans.md."""
