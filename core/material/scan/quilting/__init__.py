"""A scan on the plane: patches of one picture, chosen to fit, cut and laid. See docs/scans.md.

Choosing and cutting use whole numbers, and single operations on them, so no machine does it otherwise.
Their constants decide the picture, and so belong to the model format.
"""
