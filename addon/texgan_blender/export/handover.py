"""Making our materials fit for Blender's own exporters.

FBX and OBJ take only images that are files, and that feed the shader directly. So before an export the
sliders are written into copies of the images, and the images are unpacked into a cache. Moving a slider
undoes the first, and saving undoes the second. Exporters announce themselves to nobody: the cue is the
File > Export menu, and under `blender -b` the next update of the scene after a change.
"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..material import hooks, nodes, record
from ..shading import stages
from . import cache


def obstacles(material: bpy.types.Material) -> list[str]:
    """What no exporter can carry."""
    made = material.texgan
    found = {
        "the blended projection": made.placement == "BLENDED",
        "the layers": stages.has_layers(material.node_tree),
        "variants": made.variants > 1
        or "scatter" in (node.get("texgan") for node in material.node_tree.nodes),
    }
    others = filter(None, (obstacle(material) for obstacle in hooks.obstacles))
    return [*(words for words, applies in found.items() if applies), *others]


def _worn() -> list[Any]:
    return [m for m in bpy.data.materials if record.is_ours(m) and m.node_tree and m.users > m.use_fake_user]


def prepare() -> None:
    for material in _worn():
        if not obstacles(material):
            _write_sliders(material)
        for image in nodes.images_of(material).values():
            cache.unpack(image)
    cache.prune()


def _write_sliders(material: bpy.types.Material) -> None:
    adjust, shown = record.adjustments_of(material), nodes.images_of(material)
    originals = {name: shown[name] for name in adjust.changed_maps if name in shown}
    if material.texgan.originals or not originals:
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, image in originals.items():
            maps = {name: images.map_of(image, name)}
            adjust.apply(maps)
            path = Path(folder) / f"adjusted_{images.file_name(image)}"
            api.save_png(path.with_suffix(".png"), maps[name])
            shown[name] = images.load_map(path.with_suffix(".png"), name, pack=True)
    record.store_images(material.texgan.originals, originals)
    nodes.wire(material, shown)


@persistent  # type: ignore[untyped-decorator]
def pack(*_: Any) -> None:
    """All that a .blend needs of us is in it: maps, guides and masks."""
    for image in filter(cache.holds, bpy.data.images):
        images.pack_in(image, f"//textures/{images.file_name(image)}")
    sources = [
        *(
            holder.mask
            for material in bpy.data.materials
            for holder in (material.texgan, material.texgan_layer)
        ),
        *(image for scene in bpy.data.scenes for image in (scene.texgan.mask, scene.texgan_terrain.guide)),
        *(obj.texgan.guide for obj in bpy.data.objects),
    ]
    for image in filter(None, sources):
        images.pack_in(image)


def _prepare_quietly() -> None:
    try:
        if not bpy.app.is_job_running("RENDER"):
            prepare()
    except api.TexganError as error:
        print(f"TexGAN: {error}", file=sys.stderr)


def expect_export() -> None:
    """Call it after changing a material. Blender updates the scene before and after each operator."""
    if bpy.app.background and _before_operator not in bpy.app.handlers.depsgraph_update_pre:
        bpy.app.handlers.depsgraph_update_pre.append(_before_operator)


def _before_operator(*_: Any) -> None:
    bpy.app.handlers.depsgraph_update_pre.remove(_before_operator)
    _prepare_quietly()


def _in_export_menu(menu: Any, context: bpy.types.Context) -> None:
    if not bpy.app.timers.is_registered(_prepare_quietly):  # nothing may be changed while Blender draws
        bpy.app.timers.register(_prepare_quietly)
    if any(map(obstacles, _worn())):
        menu.layout.separator()
        menu.layout.operator(
            "texgan.bake_to_uvs", text="Some TexGAN materials need Bake to UVs first", icon="ERROR"
        )


class PrepareExport(Operator):
    bl_idname = "texgan.prepare_export"
    bl_label = "Prepare for exporters"
    bl_description = (
        "Write the adjustments into the images, and those into files. Opening File > Export does it too; "
        "collection exporters and other add-ons need this button"
    )
    bl_options = {"UNDO"}

    def run(self, _: Any) -> None:
        prepare()
        self.tell(
            "export",
            [
                f"{m.name!r} needs Bake to UVs for {' and '.join(obstacles(m))}."
                for m in _worn()
                if obstacles(m)
            ]
            or ["The materials are ready."],
        )


def attach() -> None:
    hooks.changed.append(expect_export)
    bpy.app.handlers.save_pre.append(pack)
    bpy.types.TOPBAR_MT_file_export.append(_in_export_menu)


def detach() -> None:
    hooks.changed.remove(expect_export)
    if _before_operator in bpy.app.handlers.depsgraph_update_pre:
        bpy.app.handlers.depsgraph_update_pre.remove(_before_operator)
    if bpy.app.timers.is_registered(_prepare_quietly):
        bpy.app.timers.unregister(_prepare_quietly)
    bpy.types.TOPBAR_MT_file_export.remove(_in_export_menu)
    bpy.app.handlers.save_pre.remove(pack)
    with suppress(AttributeError):  # as Blender quits, its data is out of reach
        pack()


CLASSES = (PrepareExport,)
