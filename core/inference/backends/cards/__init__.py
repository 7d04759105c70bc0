"""Graphics cards: finding them, trying them, and going on without one that fails."""
