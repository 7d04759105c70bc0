"""A terrain's options: their defaults and limits, and the maps that a model offers."""

from collections.abc import Sequence

from ..base.errors import TexganError
from ..model.model import ModelInfo
from .finish import WET_MAPS
from .scale.measures import MOST_RELIEF
from .strokes import MAX_STROKES, Stroke

FOLLOW, ROUNDS, MAX_ROUNDS = 0.85, 2, 8
_SCALES = (1e-9, 1e6)


def check_terrain_options(
    follow: float = FOLLOW,
    rounds: int = ROUNDS,
    metres: float = 0.0,
    strokes: Sequence[Stroke] = (),
    relief: float = 0.0,
    sea: float | None = None,
    scale: Sequence[float] = (),
) -> None:
    for name, value, least, most in (
        ("follow", follow, 0, 1),
        ("rounds", rounds, 0, MAX_ROUNDS),
        ("metres", metres, 0, 10**10),
        ("relief", relief, 0, MOST_RELIEF),
        ("sea", sea or 0, -MOST_RELIEF, MOST_RELIEF),
        *(("scale", factor, *_SCALES) for factor in scale),
    ):
        if not least <= value <= most:
            raise TexganError(f"{name} = {value} is out of range. Give {least} to {most}.")
    if len(strokes) > MAX_STROKES:
        raise TexganError(
            f"A terrain cannot have over {MAX_STROKES} strokes. Paint the guide for large changes."
        )


def terrain_maps(info: ModelInfo) -> tuple[str, ...]:
    """All that can be asked for."""
    if "height" not in info.maps:
        return (*info.maps, "cluster")
    return tuple(dict.fromkeys((*info.maps, "normal", "color", *WET_MAPS, "slope", "altitude", "cluster")))


def usual_maps(info: ModelInfo) -> tuple[str, ...]:
    """What a terrain has unless others are asked for."""
    if info.tiles and info.tiles.level:
        return ("height", "normal", "color", "flow", "water", "splat")
    return (*info.maps, *(["normal"] if "height" in info.maps else []))
