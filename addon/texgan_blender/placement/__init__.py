"""Laying a material on an object: at life size, upright, and without seams."""
