"""Making our materials fit for Blender's own exporters, for the duration of an export.

Exporters take only images that feed the shader directly, and FBX and OBJ need files and the first UV
channel. `begin` arranges that, and `end` undoes it. The images stay packed throughout, so a .blend that is
written in between is whole too. `exporters.py` notices when an export starts.
"""

from collections.abc import Iterator
from contextlib import nullcontext, suppress
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..bake import exporting
from ..data import images, modes
from ..interface.operating import Operator
from ..material import hooks, originals, record
from ..shading import stages
from . import cache, channels

_RESTORING = ("undo_post", "redo_post", "load_post")  # events that can bring back a state from an export


def obstacles(material: bpy.types.Material) -> list[str]:
    """What the material has that no exporter can carry."""
    made = material.texgan
    tree = material.node_tree
    found = {
        "the blended projection": made.placement == "BLENDED",
        "variants": made.variants > 1 or "scatter" in (node.get("texgan") for node in tree.nodes),
    }
    others = filter(None, (obstacle(material) for obstacle in hooks.obstacles))
    return [*(words for words, applies in found.items() if applies), *others]


def materials_in_use() -> list[Any]:
    return [m for m in bpy.data.materials if m.texgan.version and m.node_tree and m.users > m.use_fake_user]


def prepare_images(unique_names: bool = False) -> None:
    """Apply the sliders to copies of the maps, and give each map a file in the cache."""
    materials = materials_in_use()
    for material in materials:
        if not material.library and not obstacles(material):
            originals.apply_sliders(material)
    shown = {getattr(node, "image", None) for material in materials for node in material.node_tree.nodes}
    for image in shown:
        if image and image.get("texgan"):
            cache.write(image, unique_names)
    cache.prune()


def begin(unique_names: bool) -> None:
    if materials_in_use():
        with modes.object_mode(bpy.context):
            channels.swap_in()
        prepare_images(unique_names)
    for material in filter(record.is_ours, materials_in_use()):
        exporting.show_tile_files(material, cache.root())
        stages.bypass_stack(material.node_tree)


@persistent  # type: ignore[untyped-decorator]
def end(*_: Any) -> None:
    """Undo `begin` and `prepare_images`. It does nothing if there is nothing to undo."""
    swapped = channels.swapped()
    with modes.object_mode(bpy.context) if any(mesh.is_editmode for mesh in swapped) else nullcontext():
        if swapped:
            channels.swap_back()
    for material in filter(record.is_ours, bpy.data.materials):
        if material.node_tree:
            stages.resume_stack(material.node_tree)
        exporting.show_packed_tiles(material)
        if material.texgan.originals:
            originals.label_copies(material)  # version 2 saved copies without labels
            originals.restore(material)
    cache.release()


@persistent  # type: ignore[untyped-decorator]
def pack(*_: Any) -> None:
    """Put all that a .blend needs into it: guides, masks, and unsaved paint on our maps."""
    end()
    for image in filter(None, _sources()):
        images.pack_in(image)
    for image in bpy.data.images:
        if image.get("texgan") and image.packed_file:
            images.pack_in(image)


def _sources() -> Iterator[Any]:
    for material in bpy.data.materials:
        yield from (material.texgan.mask, material.texgan_layer.mask)
        yield from record.images_in(material.texgan.trait_maps).values()
    for scene in bpy.data.scenes:
        yield from (scene.texgan.mask, scene.texgan_terrain.guide)
        yield from record.images_in(scene.texgan.trait_maps).values()
    yield from (obj.texgan.guide for obj in bpy.data.objects)


class PrepareExport(Operator):
    bl_idname = "texgan.prepare_export"
    bl_label = "Prepare for exporters"
    bl_description = (
        "Apply the sliders to copies of the maps and write those to files, for another add-on's exporter. "
        "File > Export does not need it. Saving, or moving a slider, undoes it"
    )
    bl_options = {"UNDO"}

    def run(self, _: Any) -> None:
        prepare_images()
        notes = [
            f"{material.name!r} needs Bake to UVs for {' and '.join(obstacles(material))}."
            for material in materials_in_use()
            if obstacles(material)
        ]
        self.tell("export", notes or ["The materials are ready."])


def attach() -> None:
    bpy.app.handlers.save_pre.append(pack)
    for event in _RESTORING:
        getattr(bpy.app.handlers, event).append(end)


def detach() -> None:
    for event in _RESTORING:
        getattr(bpy.app.handlers, event).remove(end)
    bpy.app.handlers.save_pre.remove(pack)
    with suppress(AttributeError):  # as Blender quits, its data is out of reach
        pack()


CLASSES = (PrepareExport,)
