"""The parts that a file can play in a PBR set, and what its channels then hold."""

from itertools import permutations

Channels = tuple[str | None, str | None, str | None, str | None]
"""The grey maps in red, green, blue and alpha."""

UNUSED = "unused"
STAND_INS = {"gloss": "roughness", "bump": "height", "depth": "height"}
"""What serves where a set lacks the map itself."""

LETTERS = {"ao": "a", "roughness": "r", "metalness": "m", "height": "h", "gloss": "s"}
GREYS = (*LETTERS, "opacity", "bump", "depth")


def in_alpha(grey: str) -> str:
    """The second role of a file such as "albedo_height"."""
    return f"{grey} in alpha"


def packed(*greys: str) -> str:
    """The role of a file with these in red, green and blue, such as "arm"."""
    return "".join(LETTERS[grey] for grey in greys)


PACKED: dict[str, Channels] = {
    **{packed(*three): (three[0], three[1], three[2], None) for three in permutations(LETTERS, 3)},
    **{in_alpha(grey): (None, None, None, grey) for grey in GREYS},
    "mask map": ("metalness", "ao", None, "gloss"),  # Unity's, for both pipelines
    "metal-rough": (None, "roughness", "metalness", None),  # glTF's
}


def in_words(role: str) -> str:
    if role not in PACKED or not any(PACKED[role][:3]):
        return role
    return " + ".join(grey for grey in PACKED[role] if grey)
