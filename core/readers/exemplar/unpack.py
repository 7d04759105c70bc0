"""From a set's files to its maps: packed channels, alphas, and maps that are upside down."""

from pathlib import Path

import numpy as np

from ...base.arrays import Array, Maps
from ...base.progress import Notify
from ...maps.colour import to_linear
from ..pictures import is_cutout, read_layers
from ..pictures.spikes import spike_note, without_spikes
from .evidence import (
    IS_RELIEF,
    is_grey,
    is_normal_map,
    relief_in,
    slopes_agree,
    spreads,
    thinned,
)
from .filters import fill_holes, resize
from .names import says_directx
from .relief import correlation, measure_directx
from .roles import PACKED, STAND_INS

_OPPOSED = -0.2  # the correlation under which two maps' slopes go opposite ways
_SAME_MAP = 0.9
_SET_SPIKE = 4.0  # times a material's usual range of heights. Pits and pebbles reach less far


def data_maps(files: dict[str, Path], shape: tuple[int, int], say: Notify) -> Maps:
    """All of a set's maps but the colour, at `shape`, with OpenGL's normals."""
    maps: Maps = {}
    spare_alphas = {}
    # What is packed comes first, so that a map with a file of its own replaces it.
    for role in sorted(files, key=lambda role: (role not in PACKED, not role.endswith("in alpha"))):
        if role == "color":
            continue
        values, alpha = read_layers(files[role], colour=False, notify=say)
        if role in PACKED:
            maps |= _unpacked(role, values, alpha, shape)
        elif role == "normal":
            values, alpha = _as_vectors(values, alpha, files[role], say)
            if values.shape[2] == 2:
                maps["normal"] = resize(values, *shape).clip(0, 1)
            elif "height" not in files:
                maps |= _as_map("height", values, shape)
        elif role == "opacity" and alpha is not None and not spreads(values).any():
            maps |= _as_map(role, alpha[..., None], shape)  # white, with the shape in its alpha
        else:
            holed = alpha is not None and role != "metalness" and is_cutout(alpha) and alpha.max() > 0.5
            if alpha is not None and holed and STAND_INS.get(role, role) == "height":
                values = fill_holes(values, alpha > 0.5)
            grey = _grey_of(values, alpha if role == "opacity" else None)
            if role in ("height", "depth"):
                heights, spikes = without_spikes(grey[..., 0], beyond=_SET_SPIKE)
                grey = heights[..., None]
                if spikes:
                    say(spike_note(files[role].name, spikes))
            maps |= _as_map(role, grey, shape)
        if (
            alpha is not None
            and role in ("normal", "metalness")
            and [*files.values()].count(files[role]) == 1
        ):
            spare_alphas[role] = alpha
    for role, alpha in spare_alphas.items():
        if role == "metalness" or not is_cutout(alpha):
            maps |= spare_alpha(alpha, files[role], maps, shape, say, smoothness=role == "metalness") or {}
    if "normal" in maps:
        _orient(maps, files["normal"], say)
    return maps


def spare_alpha(
    alpha: Array, path: Path, maps: Maps, shape: tuple[int, int], say: Notify, *, smoothness: bool = True
) -> Maps | None:
    """The map in an alpha that the name does not explain; None if nothing explains it.

    Unity keeps `smoothness` in the alpha of the metalness or of the colour.
    """
    grey = resize(alpha[..., None], *shape).clip(0, 1)
    if "normal" in maps and abs(relief_in(maps["normal"], grey)) > IS_RELIEF and "height" not in maps:
        say(f"the alpha of {path.name} has the normals' slopes, so it is taken for height.")
        return {"height": grey}
    for name in ("height", "roughness"):
        if name in maps and abs(correlation(thinned(maps[name]), thinned(grey))) > _SAME_MAP:
            say(f"the alpha of {path.name} repeats the {name}, so it is left out.")
            return {}
    if smoothness and "roughness" not in maps:
        say(f"the alpha of {path.name} is taken for smoothness, as in Unity, and gives the roughness.")
        return {"roughness": 1 - grey}
    return None


def _unpacked(role: str, values: Array, alpha: Array | None, shape: tuple[int, int]) -> Maps:
    rgb = np.broadcast_to(values, (*values.shape[:2], 3))
    planes = [rgb[..., :1], rgb[..., 1:2], rgb[..., 2:], None if alpha is None else alpha[..., None]]
    if role == "mask map" and (is_grey(rgb[..., :2]) or not thinned(rgb[..., 1]).any()):
        planes[1] = None  # only some tools put occlusion there
    maps: Maps = {}
    for grey, plane in zip(PACKED[role], planes, strict=True):
        if grey and plane is not None:
            maps |= _as_map(grey, plane, shape)
    return maps


def _grey_of(values: Array, alpha: Array | None) -> Array:
    """Some sets fill one channel only, and leave the others black or white."""
    if values.shape[2] == 3:
        spread = spreads(values)
        values = values[..., [spread.argmax()]] if spread.max() > 1e-4 else values.max(2, keepdims=True)
    return values if alpha is None else np.minimum(values, alpha[..., None])


def _as_map(role: str, grey: Array, shape: tuple[int, int]) -> Maps:
    name = STAND_INS.get(role, role)
    grey = resize(grey, *shape)
    grey = grey if name == "height" else grey.clip(0, 1)
    return {name: 1 - grey if role in ("gloss", "depth") else grey}


def _as_vectors(values: Array, alpha: Array | None, path: Path, say: Notify) -> tuple[Array, Array | None]:
    """x and y in 0..1, or one channel if it is no normal map; and the alpha if that is still to be read."""
    small = thinned(values)
    if alpha is not None and values.shape[2] == 3 and small[..., 0].min() > 0.98:
        say(f"{path.name} has x in its alpha, as Unity's compressed normal maps do.")
        return np.dstack([alpha, values[..., 1]]), None
    if is_grey(values):
        say(f"{path.name} is grey, so it is a bump map and no normal map.")
        return values[..., :1], alpha
    if small.min() < -0.01 and is_normal_map(small / 2 + 0.5):
        return values[..., :2] / 2 + 0.5, alpha
    if not is_normal_map(small) and is_normal_map(to_linear(small.clip(0, 1))):
        say(f"{path.name} was saved with a colour's gamma, which is undone.")
        return to_linear(values[..., :2].clip(0, 1)), alpha
    return values[..., :2], alpha


def _orient(maps: Maps, path: Path, say: Notify) -> None:
    """Red means the same in every convention, so it tells which way the heights go; they then tell green."""
    if "height" in maps and slopes_agree(maps["normal"], maps["height"])[1] < _OPPOSED:
        maps["height"] = 1 - maps["height"]
        say("the heights go against the normals' red, so white is deep in them, and they are flipped.")
    directx = measure_directx(maps["normal"], maps.get("height"))
    if directx is None:
        directx = says_directx(path)
        is_named = "gl" in path.stem.lower()
        kind = "DirectX's" if directx else "OpenGL's"
        basis = "as its name says" if directx or is_named else "unless its name ends in _DX"
        say(
            f"{path.name} is too flat or noisy to show which way green points. "
            f"It is taken for {kind}, {basis}."
        )
    if directx:
        maps["normal"][..., 1] = 1 - maps["normal"][..., 1]
        say("the normal map is DirectX's, so its green is flipped.")
