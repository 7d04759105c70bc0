"""The numbers of the noise streams, which keep the uses of one seed independent of each other.

They decide every picture, so a number never changes. Where a comment says so, a use takes a run of them.
"""

from enum import IntEnum, unique


@unique
class MaterialStream(IntEnum):
    LAYERS = 0  # plus the layer's index in the network
    PHASE = 1000
    LOOK_ORDER = 2000
    RANDOM_LOOK = 3000  # plus the look's slot in the layout
    COURSES = 4000
    PIECES = 4001  # plus the variant's number
    PATCHES = 5000
    SOURCE_ORIGIN = 5001
    LANDMARKS = 5002
    PATTERN = 5003
    SOURCE_HOPS = 5004
    SOURCE_JITTER = 5005
    VARY = 6000  # plus 10 times the trait's index, plus the octave
    VARY_PIECES = 7000  # plus the trait's index


@unique
class TerrainStream(IntEnum):
    RANDOM_GUIDE = 5000  # plus the octave
    BASIN = 5100  # plus the octave
    VOLCANO = 5200
    MRF_DITHER = 6000
    MRF_WANDER = 6001
    TILE_BORDERS = 7000
    TILE_NOISE = 7001
    RIVERS = 8000  # plus the scale's number of nodes
    RIVER_SWELL = 8100
    GUIDE_SHIFT = 9000  # plus the octave
    MOTTLE = 9100  # plus the octave
    ROUTING = 11_000
    DETAIL = 12_000  # plus 100 times the stage's number, plus the layer's index
    LAYERS = 13_000  # plus the octave
    WOODS = 21_000  # this and those up to CRAGS take 100 numbers each
    WARP_DOWN = 21_100
    WARP_ACROSS = 21_200
    SEA_CLIFFS = 21_300
    COASTLINE = 21_400
    MEANDER_DOWN = 21_500
    MEANDER_ACROSS = 21_600
    FLAT_ROUTING = 21_700
    OUTLINE = 21_800
    UPLIFT = 21_900
    HARDNESS = 22_000
    STRATA = 22_100  # plus 1 for their colours
    CRAGS = 22_200
    SCATTER = 30_000  # up to 39_999
    STROKES = 100_000  # plus the stroke's number
