"""Traits: finding and naming the ways in which a material varies by nature. See docs/traits.md."""
