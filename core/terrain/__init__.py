"""Terrains: lands as data, the sources and stages that make their heights, and what covers them."""
