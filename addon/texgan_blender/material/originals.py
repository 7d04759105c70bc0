"""Applying a material's sliders to copies of its maps, for exporters, and bringing the originals back."""

import json
import tempfile
from pathlib import Path
from typing import Any

import bpy

from ..data import images
from ..engine import api
from . import nodes, record

_APPLIED = "texgan_applied"  # a copy's property: the adjustments in its pixels, as JSON
_ROUNDING = 1.5 / 255  # a pixel that differs by more than this from the computed one was painted


def apply_sliders(material: bpy.types.Material) -> None:
    """Show adjusted copies of the maps in place of the nodes that adjust them."""
    adjust = record.adjustments_of(material)
    shown = nodes.images_of(material)
    originals = {name: shown[name] for name in adjust.changed_maps if name in shown}
    if material.texgan.originals or not originals or any(i.source == "TILED" for i in originals.values()):
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, image in originals.items():
            path = Path(folder, f"adjusted_{images.file_name(image)}").with_suffix(".png")
            api.save_png(path, _adjusted(image, name, adjust))
            shown[name] = images.load_map(path, name, pack=True)
    record.store_images(material.texgan.originals, originals)
    nodes.wire(material, shown)
    label_copies(material)


def label_copies(material: bpy.types.Material) -> None:
    """Note the sliders' values on the copies, since a slider has already moved when `restore` runs."""
    shown = nodes.images_of(material)
    for name in shown.keys() & record.images_in(material.texgan.originals).keys():
        if shown[name].name.startswith("adjusted_") and _APPLIED not in shown[name]:
            shown[name][_APPLIED] = json.dumps(api.to_record(record.adjustments_of(material)))


def restore(material: bpy.types.Material) -> None:
    """Undo `apply_sliders`. Whatever was painted on a copy is carried over to its original."""
    originals = record.images_in(material.texgan.originals)
    if not originals:
        return
    shown = nodes.images_of(material)
    merged = [
        shown[name]
        for name in shown.keys() & originals.keys()
        if images.is_painted(shown[name]) and _merge_paint(shown[name], originals[name], name)
    ]
    material.texgan.originals.clear()
    nodes.wire(material, shown | originals)  # which keeps any painted copy, with a fake user
    bpy.data.batch_remove([copy for copy in merged if copy.users == copy.use_fake_user])


def _adjusted(image: bpy.types.Image, name: str, adjust: api.Adjustments) -> Any:
    maps = {name: images.map_of(image, name)}
    adjust.apply(maps)
    return maps[name]


def _merge_paint(copy: bpy.types.Image, original: bpy.types.Image, name: str) -> bool:
    """Returns False if the painted pixels cannot be told from the rest, or do not fit the original."""
    if not copy.get(_APPLIED) or copy.size[:] != original.size[:] or (name == "color" and original.is_float):
        return False
    adjust = api.from_record(api.Adjustments, json.loads(copy[_APPLIED]))
    paint = images.map_of(copy, name)
    painted = abs(paint - _adjusted(original, name, adjust)).max(2) > _ROUNDING
    pixels = images.pixels_of(original)
    pixels[painted, :3] = paint[painted]
    original.pixels.foreach_set(pixels[::-1].ravel())
    original.update()
    original.pack()
    return True
