"""Plants and rocks on a terrain, as instances in geometry nodes."""
