"""Choosing among a file's named channels."""

import re
from collections import defaultdict
from collections.abc import Sequence

_HEIGHT = re.compile(r"height|elev|altitude|displace|(\b|_)(disp|dem|dtm|dsm)(\b|_)", re.IGNORECASE)
_COLOUR = re.compile(r"albedo|colou?r|diff|combined|beauty|rgb", re.IGNORECASE)
_LETTERS = {"red": "r", "green": "g", "blue": "b", "alpha": "a"}


def height_channel(names: Sequence[str]) -> str | None:
    """The shortest name that says so, as "height" stands beside "height_mask"."""
    named = [name for name in names if _HEIGHT.search(name) and not name.lower().endswith(".a")]
    return min(named, key=lambda name: (len(name), not name.lower().endswith(".r")), default=None)


def picture_channels(names: Sequence[str]) -> tuple[list[str], str | None]:
    """The one or three that hold the picture or the heights, and the alpha that goes with them."""
    layers: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        layer, _, last = name.rpartition(".")
        layers[layer][_LETTERS.get(last.lower(), last.lower())] = name
    height = height_channel(names)
    for layer in sorted(layers, key=lambda layer: (bool(layer), not _COLOUR.search(layer))):
        for letters in ("rgb", "xyz"):
            if {*letters} <= {*layers[layer]} and (not height or not layer or _COLOUR.search(layer)):
                return [layers[layer][letter] for letter in letters], layers[layer].get("a")
    plain = layers[""]
    others = [name for name in names if name != plain.get("a")] or names
    chosen = height or plain.get("y") or plain.get("r") or plain.get("z") or others[0]
    return [chosen], plain.get("a") if len(names) > 1 else None
