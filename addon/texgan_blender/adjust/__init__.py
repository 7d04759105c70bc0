"""Art direction: sliders, a second material over the first, and seeds to choose from."""
