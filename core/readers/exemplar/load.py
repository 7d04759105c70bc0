"""Reading one exemplar's files into maps of one size and one convention."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array, Maps
from ...base.errors import TexganError
from ...base.progress import Notify
from ..pictures import is_cutout, picture_size, read_layers, read_photo
from .cutout import patched, trimmed, widened
from .evidence import thinned
from .filters import fill_holes, is_tileable, resize
from .lighting import even_out
from .relief import reconcile
from .roles import in_words
from .sources import Source
from .unpack import data_maps, spare_alpha

MIN_SIDE = 32
_DARKEST = 0.06  # no material's colour map stays under this, not even coal's


@dataclass(frozen=True, eq=False)
class Exemplar:
    name: str
    maps: dict[str, Array]  # float32 [height, width, the generator's channels for that map]
    tileable: bool
    relief: float = 0.0  # the height map's range, in pixels
    estimated: tuple[str, ...] = ()
    region: Array | None = None  # bool [height, width]: where crops may be centred, if not everywhere
    known: Array | None = None  # bool [height, width]: False in a photo's holes, if they are not patched

    @property
    def shape(self) -> tuple[int, int]:
        height, width, _ = self.maps["color"].shape
        return height, width

    def with_relief(self) -> "Exemplar":
        """A copy that has both height and normal, made to agree, if this has either."""
        if "height" not in self.maps and "normal" not in self.maps:
            return self
        height, normal, relief = reconcile(self.maps.get("height"), self.maps.get("normal"))
        return replace(self, maps=self.maps | {"height": height, "normal": normal}, relief=relief)


def size_of(source: Source) -> tuple[int, int]:
    """Height and width at full size, from the header. A photo's blank frame is still counted."""
    return picture_size(source.files["color"])


def load_exemplar(
    source: Source, longer_side: int, delight: bool, notify: Notify, patch: bool = True
) -> Exemplar:
    """Pictures are shrunk to `longer_side`, and never enlarged. `delight` applies to photos alone.

    A photo's holes are patched with other parts of it. Without `patch` they are only filled smoothly.
    """
    path, known = source.files["color"], None
    taken = ", ".join(f"{in_words(role)} from {file.name}" for role, file in source.files.items())
    lines = [taken if source.is_set else f"{path.name} is taken for a photo.", *source.notes]
    if source.is_set:
        maps = _set_maps(source, longer_side, lines.append)
    else:
        colour, known = _photo(path, longer_side, patch, lines.append)
        maps = {"color": colour}
    tileable = is_tileable(maps["color"])
    if delight and not source.is_set and not tileable:  # uneven light would show as a seam
        maps["color"] = even_out(maps["color"])
        lines.append("uneven lighting is removed.")
    for line in lines:  # only now, so that a refusal stands alone
        notify(f"{source.name}: {line}")
    maps = {name: np.require(values, np.float32, ("C", "W")) for name, values in maps.items()}
    return Exemplar(source.name, maps, tileable, known=known).with_relief()


def _photo(path: Path, longer_side: int, patch: bool, say: Notify) -> tuple[Array, Array | None]:
    photo = read_photo(path, say)
    colour, known = photo.colour, photo.known
    if known is None:
        return _shrunk(colour, _shape_at(colour, longer_side, path)), None
    say("its transparent or blank parts are left out.")
    box = trimmed(known, path)
    colour, known = (colour[box], known[box]) if patch else (colour, known)
    colour, known = _shrunk_around_holes(colour, widened(known), _shape_at(colour, longer_side, path), path)
    return (patched(colour, known), None) if patch else (fill_holes(colour, known), known)


def _set_maps(source: Source, longer_side: int, say: Notify) -> Maps:
    """A colour's alpha is opacity, unless it is something else. The colour under an outline is never used."""
    path = source.files["color"]
    colour, alpha = read_layers(path, colour=True, notify=say)
    shape = _shape_at(colour, longer_side, path)
    maps = data_maps(source.files, shape, say)
    if thinned(colour).max() < _DARKEST:
        say(f"{path.name} is almost black. If that is not meant, brighten it.")
    if alpha is None or alpha.min() >= 0.9 or [*source.files.values()].count(path) > 1:
        return {"color": _shrunk(colour, shape)} | maps
    outline = is_cutout(alpha)
    if not outline and (found := spare_alpha(alpha, path, maps, shape, say)) is not None:
        return {"color": _shrunk(colour, shape)} | maps | found
    if alpha.max() == 0 or (not outline and "opacity" in maps):
        say(f"the alpha of {path.name} is no outline, so it is left out.")
        return {"color": _shrunk(colour, shape)} | maps
    say(f"the alpha of {path.name} is taken for opacity.")
    if outline:
        colour = fill_holes(*_shrunk_around_holes(colour, alpha >= alpha.max() / 2, shape, path))
    return {"color": _shrunk(colour, shape), "opacity": resize(alpha[..., None], *shape).clip(0, 1)} | maps


def _shape_at(picture: Array, longer_side: int, path: Path) -> tuple[int, int]:
    scale = min(1.0, longer_side / max(picture.shape[:2]))
    height, width = (round(side * scale) for side in picture.shape[:2])
    if min(height, width) < MIN_SIDE:
        larger = "picture" if min(picture.shape[:2]) < MIN_SIDE else "exemplar size"
        raise TexganError(
            f"{path} would be only {width}x{height} pixels. "
            f"Give a larger {larger}: each side needs at least {MIN_SIDE}."
        )
    return height, width


def _shrunk(colour: Array, shape: tuple[int, int]) -> Array:
    return np.broadcast_to(resize(colour, *shape).clip(0, 1), (*shape, 3))


def _shrunk_around_holes(
    colour: Array, known: Array, shape: tuple[int, int], path: Path
) -> tuple[Array, Array]:
    seen = known[..., None].astype(np.float32)
    share = resize(seen, *shape)
    if share.max() <= 0.5:
        raise TexganError(f"{path} is almost wholly transparent. Save it without its alpha channel.")
    return _shrunk(resize(colour * seen, *shape) / np.maximum(share, 0.1), shape), share[..., 0] > 0.5
