"""Writing a material's own images for an engine, with any UDIM tiles and any extra maps of a bake."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy

from ..data import images
from ..engine import api
from ..material import nodes, record
from .result import EXTRA, load_tiles

_PACKED = "texgan_packed"  # an image node's property during an export: the image that it really shows


def write_images(material: bpy.types.Material, folder: Path, preset: Any, kind: Any) -> None:
    """The sliders are applied. A tile's files end in its number, as in wall_Color.1002.png."""
    shown = nodes.images_of(material)
    for ending in dict(_files_of(shown["color"])) if _is_tiled(shown.get("color")) else [""]:
        maps = {name: _map_of(image, name, ending) for name, image in shown.items()}
        if len({values.shape[:2] for values in maps.values()}) != 1:
            raise api.TexganError(
                f"The images of {material.name!r} are gone, or differ in size. Bake it again."
            )
        record.adjustments_of(material).apply(maps)
        api.write_maps(maps, folder, material.name, preset, kind, ending)
    for node in material.node_tree.nodes:
        role = node.get("texgan", "")
        for ending, data in _files_of(node.image) if role.startswith(EXTRA) and node.image else ():
            name = f"{api.safe_name(material.name)}_{api.safe_name(role.removeprefix(EXTRA))}{ending}.png"
            with api.replacing(folder / name) as draft:
                draft.write_bytes(data)


def show_tile_files(material: bpy.types.Material, cache: Path) -> None:
    """For the duration of an export, since Blender's exporters cannot read packed UDIM tiles.

    Each node keeps its packed image as a property, so a file that is saved meanwhile is still whole.
    """
    for node in material.node_tree.nodes:
        image: Any = getattr(node, "image", None)
        if not _is_tiled(image) or not image.get("texgan") or not image.packed_files:
            continue
        files = dict(_files_of(image))
        stem = api.safe_name(image.name.partition(".")[0])
        folder = cache / hashlib.sha256(b"".join(files.values())).hexdigest()[:16]
        for ending, data in files.items():
            with api.replacing(folder / f"{stem}{ending}.png") as draft:
                draft.write_bytes(data)
        node[_PACKED] = image
        node.image = load_tiles(folder / f"{stem}{next(iter(files))}.png", "color")
        node.image.colorspace_settings.name = image.colorspace_settings.name


def show_packed_tiles(material: bpy.types.Material) -> None:
    """Undo `show_tile_files`."""
    for node in material.node_tree.nodes if material.node_tree else ():
        if packed := node.get(_PACKED):
            unpacked = node.image
            node.image = packed
            del node[_PACKED]
            if unpacked and not unpacked.users and not unpacked.is_dirty:
                bpy.data.images.remove(unpacked)


def _is_tiled(image: Any) -> bool:
    return bool(image and image.source == "TILED")


def _files_of(image: Any) -> Iterator[tuple[str, bytes]]:
    """Its packed files with any paint, each after its name's ending: "" or a tile's, such as ".1002"."""
    if image.is_dirty or not image.packed_files:
        image.pack()
    for packed in image.packed_files:
        number = re.search(r"\.1\d{3}(?=\.\w+$)", packed.filepath) if _is_tiled(image) else None
        yield number[0] if number else "", packed.packed_file.data


def _map_of(image: Any, name: str, ending: str) -> Any:
    if not ending:
        return images.map_of(image, name)
    if not (data := dict(_files_of(image)).get(ending)):
        raise api.TexganError(f"The image {image.name!r} has no tile {ending[1:]}. Bake it again.")
    with tempfile.TemporaryDirectory() as folder:  # Python can read the pixels of a first tile only
        (path := Path(folder, "tile.png")).write_bytes(data)
        tile = images.load_map(path, name, pack=False)
        try:
            return images.map_of(tile, name)
        finally:
            bpy.data.images.remove(tile)
