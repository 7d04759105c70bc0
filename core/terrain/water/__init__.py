"""Where rain goes: valleys that drain, rivers, lakes and the sea."""
