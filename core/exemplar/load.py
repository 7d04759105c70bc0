"""Reading one exemplar's files into maps of one size and one convention."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError
from ..base.progress import Notify
from ..maps.kinds import KINDS
from ..pictures import picture_size, read_picture
from .cutout import patched, trimmed
from .filters import fill_holes, is_tileable, resize
from .lighting import even_out
from .names import says_directx
from .relief import measure_directx, reconcile
from .sources import Source

MIN_SIDE = 32


@dataclass(frozen=True, eq=False)
class Exemplar:
    name: str
    maps: dict[str, Array]  # float32 [height, width, the generator's channels for that map]
    tileable: bool
    relief: float = 0.0  # the height map's range, in pixels
    estimated: tuple[str, ...] = ()
    region: Array | None = None  # bool [height, width]: where crops may be centred, if not everywhere

    @property
    def shape(self) -> tuple[int, int]:
        height, width, _ = self.maps["color"].shape
        return height, width

    def with_relief(self) -> "Exemplar":
        """With both height and normal if it has either, made to agree."""
        if "height" not in self.maps and "normal" not in self.maps:
            return self
        height, normal, relief = reconcile(self.maps.get("height"), self.maps.get("normal"))
        return replace(self, maps=self.maps | {"height": height, "normal": normal}, relief=relief)


def size_of(source: Source) -> tuple[int, int]:
    """Height and width at full size, from the header. A photo's transparent frame is still counted."""
    return picture_size(source.files["color"])


def load_exemplar(source: Source, longer_side: int, delight: bool, notify: Notify) -> Exemplar:
    """Pictures are shrunk to `longer_side`, and never enlarged. `delight` applies to photos alone."""

    def say(line: str) -> None:
        notify(f"{source.name}: {line}")

    is_set = len(source.files) > 1
    maps = _colour_maps(source.files["color"], longer_side, is_set, say)
    # Packed maps first, so that a map with a file of its own replaces them.
    for role, path in sorted(source.files.items(), key=lambda item: item[0] in KINDS):
        if role != "color":
            maps |= _data_maps(role, resize(read_picture(path, colour=False), *maps["color"].shape[:2]))
    if is_set:
        say(", ".join(f"{role} from {path.name}" for role, path in source.files.items()))
    for note in source.notes:
        say(note)
    if "normal" in maps and _is_directx(maps, source.files["normal"], say):
        maps["normal"] = maps["normal"] * [1, -1] + [0, 1]
        say("the normal map is DirectX's, so its green is flipped.")
    tileable = is_tileable(maps["color"])
    if delight and not is_set and not tileable:  # uneven light would show as a seam
        maps["color"] = even_out(maps["color"])
        say("uneven lighting is removed.")
    return Exemplar(
        source.name, {name: values.astype(np.float32) for name, values in maps.items()}, tileable
    ).with_relief()


def _colour_maps(path: Path, longer_side: int, is_set: bool, say: Notify) -> dict[str, Array]:
    """Transparency is a set's opacity, and a photo's mask. The colour under it is never used."""
    picture = read_picture(path, colour=True)
    transparent = picture.shape[2] == 4 and picture[..., 3].min() < (0.9 if is_set else 0.5)
    if transparent and not is_set:
        picture = trimmed(picture, path)
    scale = min(1.0, longer_side / max(picture.shape[:2]))
    height, width = (round(side * scale) for side in picture.shape[:2])
    if min(height, width) < MIN_SIDE:
        raise TexganError(
            f"{path} would be only {width}x{height} pixels. "
            f"Give a larger picture or exemplar size: each side needs at least {MIN_SIDE}."
        )
    if not transparent:
        return {
            "color": np.broadcast_to(resize(picture[..., :3], height, width).clip(0, 1), (height, width, 3))
        }
    seen = (picture[..., 3:] >= 0.5).astype(np.float32)
    share = resize(seen, height, width)
    colour = (resize(picture[..., :3] * seen, height, width) / np.maximum(share, 0.1)).clip(0, 1)
    if not (known := share[..., 0] > 0.5).any():
        raise TexganError(f"{path} is almost wholly transparent. Save it without its alpha channel.")
    if is_set:
        return {
            "color": fill_holes(colour, known),
            "opacity": resize(picture[..., 3:], height, width).clip(0, 1),
        }
    say("its transparent parts are left out.")
    return {"color": patched(colour, known)}


def _is_directx(maps: dict[str, Array], path: Path, say: Notify) -> bool:
    measured = measure_directx(maps["normal"], maps.get("height"))
    if measured is None:
        kind = (
            "DirectX's, as its name says" if says_directx(path) else "OpenGL's, unless its name ends in _DX"
        )
        say(f"{path.name} is too flat or noisy to show which way green points. It is taken for {kind}.")
    return says_directx(path) if measured is None else measured


def _data_maps(role: str, picture: Array) -> dict[str, Array]:
    rgb = np.broadcast_to(picture[..., :3], (*picture.shape[:2], 3))
    if role == "normal":
        return {"normal": rgb[..., :2].clip(0, 1)}
    if role == "arm":
        return {
            name: rgb[..., i : i + 1].clip(0, 1) for i, name in enumerate(("ao", "roughness", "metalness"))
        }
    # Some sets fill one channel only, and leave the others black or white.
    spreads = rgb.std((0, 1), dtype=np.float64)
    grey = rgb[..., [spreads.argmax()]] if spreads.max() > 1e-4 else rgb.max(2, keepdims=True)
    if role in ("height", "bump"):
        return {"height": grey}
    return {"roughness": 1 - grey.clip(0, 1)} if role == "gloss" else {role: grey.clip(0, 1)}
