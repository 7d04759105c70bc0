"""One module for each command of `python -m core`. Its `add_to` declares it."""
