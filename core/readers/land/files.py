"""Which of the given files are pictures, which are height maps, and which are neither."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.progress import Notify
from ...maps.kinds import SPLAT_NAMES
from ..exemplar.cutout import widened
from ..exemplar.filters import fill_holes
from ..exemplar.folders import DEEPEST, among_given, left_out_lines, listing, nothing_in
from ..exemplar.grouping import PLAIN, by_names_and_pixels
from ..exemplar.names import role_of
from ..pictures import SIDECARS, read_heights, read_photo
from ..pictures.formats.own import is_companion
from .sheet import LEAST_SIDE, Sheet, is_enough

_NAMES = "|".join(SPLAT_NAMES)
_LAYER = re.compile(rf"(?P<terrain>.+?)(_W)?_(?P<layer>{_NAMES}|Control)(_(?!{_NAMES})[^_]+)*")


def land_files(paths: Sequence[Path], notify: Notify) -> dict[Path, str | None]:
    """The files in order, each with the role in its name. A terrain's normals and masks are left out."""
    files: list[Path] = []
    left_out = among_given([path for path in paths if not path.is_dir()]).left_out
    for path in paths:
        if not path.is_dir():
            files += [] if path in left_out else [path]
            continue
        pictures, unread = _in_folder(path, DEEPEST)
        if not pictures:
            raise nothing_in(path, unread)
        files += pictures
        left_out |= unread
    companions = _companions_among(files)
    left_out |= dict.fromkeys(companions, "it belongs to a terrain's layers, water or masks")
    files = [path for path in files if path not in companions]
    roles: dict[Path, str | None] = {}
    groups = by_names_and_pixels(files)
    whole = any("preview" not in group.name.split("_") for group in groups)
    left_out |= dict.fromkeys(files, "TileGAN learns one colour and one height of a place, and it is neither")
    for group in groups:
        if whole and "preview" in group.name.split("_"):
            continue
        roles |= {path: role_of(path)[1] for path in group.files.get(PLAIN, ())}
        roles |= {path: role for role in ("color", "height") for path in _finest(group.files.get(role, []))}
        # A grey map whose name tells nothing is no use to a PBR set, but here it is the heights.
        roles |= {path: None for path in group.left_out if role_of(path)[1] is None}
    if not roles:
        raise TexganError(" ".join(["There is nothing to learn from.", *left_out_lines(left_out)]))
    for line in left_out_lines({path: why for path, why in left_out.items() if path not in roles}):
        notify(line)
    return {path: roles[path] for path in files if path in roles}


def _companions_among(files: Sequence[Path]) -> list[Path]:
    """What an export writes beside a terrain's colour and height. Given by themselves, they are learnt."""
    listed = [path for path in files if is_companion(path)]
    return [*_layer_files_among(files), *(listed if len(listed) < len(files) else [])]


def _layer_files_among(files: Sequence[Path]) -> list[Path]:
    """Layers' textures and weights by their names, for an export that has lost its record."""
    matches = {path: found for path in files if (found := _LAYER.fullmatch(path.stem))}
    layers: defaultdict[str, set[str]] = defaultdict(set)
    for found in matches.values():
        layers[found["terrain"]].add(found["layer"])
    return [path for path, found in matches.items() if layers[found["terrain"]].issuperset(SPLAT_NAMES)]


def _in_folder(folder: Path, depth: int) -> tuple[list[Path], dict[Path, str]]:
    """A folder with only folders stands for those, as a zip's often does."""
    listed = listing(folder)
    stems = tuple(path.stem for path in listed.pictures)
    for path in listed.left_out:
        if path.suffix.lower() in SIDECARS and any(
            stem.startswith(path.stem.split(".")[0]) for stem in stems
        ):
            listed.left_out[path] = "it only describes a map beside it"
    for inner in listed.folders:
        if stems or not depth:
            listed.left_out[inner] = "it is a folder beside the maps"
            continue
        pictures, left_out = _in_folder(inner, depth - 1)
        listed.pictures += pictures
        listed.left_out |= left_out
    return listed.pictures, listed.left_out


def _finest(paths: list[Path]) -> list[Path]:
    """The best file of a map that was exported in several formats."""
    return sorted(paths, key=lambda path: path.exists() and path.stat().st_size)[-1:]


def read_sheet(path: Path, role: str | None, longer_side: int, notify: Notify) -> Sheet:
    """A sheet with one channel of heights or three of colour, and at most `longer_side` pixels a side."""
    heights = read_heights(path, named=role == "height")
    if heights:
        notify(f"{path.name} is taken for a height map.")
        for note in heights.notes:
            notify(note)
        values, known, pixel = heights.values[..., None], ~np.isnan(heights.values), heights.pixel
    else:
        notify(f"{path.name} is taken for a picture{', as it is in colour' if role == 'height' else ''}.")
        photo = read_photo(path, notify)
        values, pixel = photo.colour, photo.pixel
        known = np.ones(values.shape[:2], bool) if photo.known is None else photo.known
        known = widened(known) if photo.ragged else known
    scale = min(1.0, longer_side / max(known.shape))
    height, width = (round(side * scale) for side in known.shape)
    if not is_enough(height, width, known):
        raise TexganError(f"{path} has too little data for TileGAN. {_shortage(known)}")
    ground = pixel and (pixel[0] * known.shape[0], pixel[1] * known.shape[1])
    sheet = Sheet(fill_holes(values, known), known, path.name, ground).resized(height, width)
    return sheet if heights else replace(sheet, picture=np.broadcast_to(sheet.picture, (height, width, 3)))


def _shortage(known: Array) -> str:
    height, width = known.shape
    if min(height, width) < LEAST_SIDE:
        return f"It is {width} x {height}; give at least {LEAST_SIDE} x {LEAST_SIDE} pixels of it."
    if is_enough(height, width, known):
        return f"Give a larger --exemplar-size, so that its shorter side keeps {LEAST_SIDE} pixels."
    return f"{1 - known.mean():.0%} of it is transparent or void. Check its alpha and its no-data value."
