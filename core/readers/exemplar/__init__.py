"""From the user's files to aligned maps that a generator can learn. NumPy and Pillow; no torch."""
