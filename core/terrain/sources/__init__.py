"""Height sources: what makes a land's heights, or a painted map's colours, before any stage shapes them."""
