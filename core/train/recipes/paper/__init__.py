"""SGAN and PSGAN as their papers train them."""
