"""Traits: the ways in which a material varies by nature, and steering it along them. See docs/traits.md."""
