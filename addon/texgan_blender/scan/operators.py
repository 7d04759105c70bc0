"""Scan picture, Remove repeats, and dropping a picture on the view."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import CollectionProperty, StringProperty

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..learn.source import name_of, source_of
from ..material import record
from ..models import gallery
from ..tasks import background
from . import task, textures

_FROM_A_DROP: Any = {"SKIP_SAVE", "HIDDEN"}


class _Scanning(Operator):
    @classmethod
    def poll(cls, _: Any) -> bool:
        return "scan" not in background.running


class Scan(_Scanning):
    bl_idname = "texgan.scan"
    bl_label = "Make endless material"
    bl_description = "Make a seamless material of a photo or a PBR set, and put it on the selection"
    bl_options = {"UNDO"}

    directory: StringProperty(subtype="DIR_PATH", options=_FROM_A_DROP)
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options=_FROM_A_DROP)

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        chosen = context.scene.texgan
        if self.directory or chosen.source == "IMAGE" or chosen.source_path:
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        chosen, options, given = context.scene.texgan, context.scene.texgan_scan, self._given()
        if given:  # so that the panel shows it, and Learn takes it next
            chosen.source, chosen.source_path = "FILE", str(given[0].parent if given[1:] else given[0])

        def job_in(folder: Path) -> api.learn.ScanJob:
            sources = given or (source_of(chosen, folder),)
            return api.learn.ScanJob(
                sources,
                task.model_path(name_of(sources[0].parent if sources[1:] else sources[0])),
                layout="" if options.layout == gallery.AUTOMATIC else options.layout,
                metres=options.metres,
                mask=options.mask and images.save_for_engine(options.mask, folder / "scan.mask.npy"),
                keep_lighting=not chosen.even_light,
                keep_perspective=not options.straighten,
            )

        task.scan(job_in)

    def _given(self) -> tuple[Path, ...]:
        """What was dropped, or picked in the browser: files, or with none the folder."""
        if not self.directory:
            return ()
        folder = Path(bpy.path.abspath(self.directory)).resolve()
        return tuple(folder / file.name for file in self.files if file.name) or (folder,)


class RemoveRepeats(_Scanning):
    bl_idname = "texgan.remove_repeats"
    bl_label = "Remove repeats"
    bl_description = (
        "Make a larger material from the active one's image textures, at the same scale, "
        "and put it on the selection. The old one stays in the file"
    )
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material must be one of your own, and no scan may be running")
        material = context.object.active_material if context.object else None
        return bool(material) and not record.is_ours(material) and super().poll(context)

    def run(self, context: bpy.types.Context) -> None:
        material = context.object.active_material
        if not (taps := textures.taps_of(material)):
            raise api.TexganError(
                f"No image texture feeds the Base Color of a Principled BSDF in {material.name!r}. "
                "Connect one outside any node group, or choose its file under From your picture."
            )
        metres = textures.metres_of(context, context.object, taps["color"])

        def job_in(folder: Path) -> api.learn.ScanJob:
            maps = tuple(
                images.save_pixels(tap.pixels(name), folder / f"material_{api.KINDS[name].suffix}.npy")
                for name, tap in taps.items()
            )
            path = task.model_path(material.name)
            return api.learn.ScanJob(maps, path, metres=metres, keep_lighting=True, keep_perspective=True)

        task.scan(job_in, "OWN" if metres else "KEEP")


CLASSES: tuple[type, ...] = (Scan, RemoveRepeats)

if hasattr(bpy.types, "FileHandler"):  # from Blender 4.1

    class Drop(bpy.types.FileHandler):
        bl_idname = "TEXGAN_FH_scan"
        bl_label = Scan.bl_label
        bl_import_operator = Scan.bl_idname
        bl_file_extensions = ";".join(sorted({*api.learn.SUFFIXES, ".zip"}))

        @classmethod
        def poll_drop(cls, context: bpy.types.Context) -> bool:
            return bool(context.area and context.area.type == "VIEW_3D")

    CLASSES += (Drop,)
