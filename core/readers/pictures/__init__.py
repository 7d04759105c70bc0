"""Reading pictures and elevation as people have them. docs/files.md says what is read, and how.

`formats` decodes a file into a `Raster`; the modules here say what its numbers mean for each use.
Libraries are imported only where a file needs them, since Blender's Python has none.
"""

from .formats import HEIGHT_SUFFIXES, SIDECARS, SUFFIXES, picture_size, why_unread
from .heights import Heights, read_heights
from .holes import grown, is_cutout
from .paint import read_mask, read_sketch
from .photos import Photo, read_photo
from .plain import glimpse, read_layers, read_picture

__all__ = [
    "HEIGHT_SUFFIXES",
    "SIDECARS",
    "SUFFIXES",
    "Heights",
    "Photo",
    "glimpse",
    "grown",
    "is_cutout",
    "picture_size",
    "read_heights",
    "read_layers",
    "read_mask",
    "read_photo",
    "read_picture",
    "read_sketch",
    "why_unread",
]
