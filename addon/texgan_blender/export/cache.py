"""Files for packed maps, which FBX and OBJ need. An export that does not copy its maps names these."""

import hashlib
import shutil
import time
from contextlib import suppress
from pathlib import Path

import bpy

from ..data import images
from ..engine import api

_DIGITS = 16  # of the contents' hash, which names a map's folder
_MOST_SECONDS, _MOST_BYTES = 90 * 86400, 4 << 30


def _root() -> Path:
    return (api.library.user_folder() / "cache").resolve()


def _folder_of(image: bpy.types.Image) -> Path:
    return Path(bpy.path.abspath(image.filepath)).resolve().parent


def holds(image: bpy.types.Image) -> bool:
    return bool(image.get("texgan")) and _folder_of(image).parent == _root()


def unpack(image: bpy.types.Image) -> None:
    if not image.packed_file or not image.get("texgan") or image.library:
        return
    if image.is_dirty:
        image.pack()
    data = image.packed_file.data
    path = _root() / hashlib.sha256(data).hexdigest()[:_DIGITS] / images.file_name(image)
    with api.replacing(path) as draft:
        draft.write_bytes(data)
    image.filepath_raw = str(path)
    image.unpack(method="REMOVE")


def prune() -> None:
    """Delete the oldest, but none that an image of this file reads."""
    used, room = {_folder_of(image) for image in bpy.data.images if holds(image)}, _MOST_BYTES
    with suppress(OSError):  # another Blender may be at it too
        dated = [(folder.stat().st_mtime, folder) for folder in _root().glob("[0-9a-f]" * _DIGITS)]
        for written, folder in sorted(dated, reverse=True):
            room -= sum(path.stat().st_size for path in folder.iterdir())
            if folder not in used and (room < 0 or time.time() - written > _MOST_SECONDS):
                shutil.rmtree(folder, ignore_errors=True)
