"""The sizes of terrain that an engine takes."""

import math

from .presets import Preset

Size = tuple[int, int]

# Unreal builds a landscape of sections with that many quads a side. The first is the one it recommends.
_SECTIONS = (63, 127, 31, 255)


def legal_terrain(preset: Preset, size: Size, tile: int | None) -> tuple[Size, int | None]:
    """The nearest size that the engine takes, and the side of its tiles if it needs several."""
    if not preset.terrain_sides:
        return size, tile
    side = min(preset.terrain_sides, key=lambda legal: abs(legal - (tile or min(size))))
    width, height = (max(1, round((length - 1) / (side - 1))) * (side - 1) + 1 for length in size)
    most = side if tile or preset.shared_border else max(preset.terrain_sides)
    return (width, height), side if max(width, height) > most else None


def side_by_side(size: Size, tile: int) -> Size:
    """The nearest size that Unreal takes and that equal tiles of about that side make up without overlap."""
    counts = [max(1, round((length - 1) / (tile - 1))) for length in size]
    while not (fitting := [q for q in _SECTIONS if math.gcd(q, math.prod(counts)) == 1]):
        counts[counts.index(max(counts))] += 1
    quads, lengths = fitting[0], []
    for length, count in zip(size, counts, strict=True):
        least = pow(count, -1, quads)  # count times this is one more than whole sections
        lengths.append(count * (least + quads * max(1, round((length / count - least) / quads))))
    return lengths[0], lengths[1]


def equal_part(length: int, tile: int) -> int:
    """The divisor of `length` that is nearest to `tile`."""
    divisors = (d for n in range(1, math.isqrt(length) + 1) if length % n == 0 for d in (n, length // n))
    return min(divisors, key=lambda divisor: abs(divisor - tile))
