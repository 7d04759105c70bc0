"""The default recipe for materials."""
