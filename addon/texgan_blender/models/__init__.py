"""Choosing and keeping models."""
