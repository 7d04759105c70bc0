"""The sizes that our generators share."""

# (stride, channels, noise channels, 3x3 convolutions). Nearly all the cost is in the last three.
LEVELS = ((64, 96, 16, 1), (32, 96, 16, 2), (16, 96, 8, 2), (8, 64, 8, 2), (4, 48, 8, 1), (2, 32, 8, 1))
WIDE_STRIDE = 4  # of the features that the critic of large-scale structure is shown
