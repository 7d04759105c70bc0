"""Shaping the heights by hand."""
