"""Files for packed maps, since FBX and OBJ name files. The images stay packed and never read these."""

import glob
import hashlib
import shutil
import time
from contextlib import suppress
from pathlib import Path

import bpy

from ..data import images
from ..engine import api

_DIGITS = 16  # of the contents' hash, which names a map's folder
_MOST_SECONDS = 90 * 86400
_MOST_BYTES = 4 << 30


def root() -> Path:
    return (api.library.user_folder() / "cache").resolve()


def _path_of(image: bpy.types.Image) -> Path:
    return Path(bpy.path.abspath(image.filepath))


def holds(image: bpy.types.Image) -> bool:
    """Whether the image's path points into the cache."""
    return bool(image.get("texgan")) and _path_of(image).resolve().parent.parent == root()


def write(image: bpy.types.Image, unique_name: bool) -> None:
    """Write a packed image into the cache, and point its path there. A unique name ends in a hash."""
    if not image.packed_file or image.source != "FILE":
        return
    images.pack_in(image)
    data = image.packed_file.data
    digest = hashlib.sha256(data).hexdigest()[:_DIGITS]
    path = root() / digest / images.file_name(image)
    if unique_name:
        path = path.with_stem(f"{path.stem}_{digest[:8]}".replace(" ", "_"))
    with api.replacing(path) as draft:
        draft.write_bytes(data)
    images.pack_in(image, str(path))


def copy_beside(exported: Path) -> None:
    """Put the maps that an OBJ or FBX file names where its importers look for them.

    For a packed image an .mtl holds only a bare name. An FBX holds the path into the cache.
    """
    if exported.suffix.lower() == ".fbx":
        naming = [exported]
        folder = exported.with_suffix(".fbm")
    else:
        naming = list(exported.parent.glob(f"{glob.escape(exported.stem)}*.mtl"))
        folder = exported.parent
    contents = b"".join(path.read_bytes() for path in naming if path.is_file())
    for image in filter(holds, bpy.data.images):
        name = _path_of(image).name
        if image.packed_file and name.encode() in contents:
            with api.replacing(folder / name) as draft:
                draft.write_bytes(image.packed_file.data)


def release() -> None:
    """Point no image into the cache. One that an earlier version left unpacked there is packed."""
    for image in filter(holds, bpy.data.images):
        images.pack_in(image, f"//textures/{images.file_name(image)}")


def prune() -> None:
    """Delete the oldest maps, but none that an image of this file names."""
    used = {_path_of(image).resolve().parent for image in bpy.data.images if holds(image)}
    room = _MOST_BYTES
    with suppress(OSError):  # another Blender may be pruning too
        dated = [(folder.stat().st_mtime, folder) for folder in root().glob("[0-9a-f]" * _DIGITS)]
        for written, folder in sorted(dated, reverse=True):
            room -= sum(path.stat().st_size for path in folder.iterdir())
            if folder not in used and (room < 0 or time.time() - written > _MOST_SECONDS):
                shutil.rmtree(folder, ignore_errors=True)
