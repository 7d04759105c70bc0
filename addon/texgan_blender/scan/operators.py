"""Make endless material, and dropping a picture on the view."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import CollectionProperty, StringProperty

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..learn.source import name_of, source_of
from ..models import gallery
from ..tasks import background, preferences
from . import task
from .corners import corners_in_pixels
from .relief_settings import relief_options

_FROM_A_DROP: Any = {"SKIP_SAVE", "HIDDEN"}


class Scan(Operator):
    bl_idname = "texgan.scan"
    bl_label = "Make endless material"
    bl_description = "Make a seamless material of a photo or a PBR set, and put it on the selection"
    bl_options = {"UNDO"}

    directory: StringProperty(subtype="DIR_PATH", options=_FROM_A_DROP)
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options=_FROM_A_DROP)

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "scan" not in background.running

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        chosen = context.scene.texgan
        if self.directory or chosen.source == "IMAGE" or chosen.source_path:
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        chosen = context.scene.texgan
        options = context.scene.texgan_scan
        given = self._given()
        if given:  # so that the panel shows it, and Learn takes it next
            chosen.source = "FILE"
            chosen.source_path = str(given[0].parent if given[1:] else given[0])

        def job_in(folder: Path) -> api.learn.ScanJob:
            sources = given or (source_of(chosen, folder),)
            return api.learn.ScanJob(
                sources,
                task.model_path(name_of(sources[0].parent if sources[1:] else sources[0])),
                layout="" if options.layout == gallery.AUTOMATIC else options.layout,
                metres=options.metres,
                mask=options.mask and images.save_for_engine(options.mask, folder / "scan.mask.npy"),
                corners=corners_in_pixels(context.scene, sources[0]),
                keep_cracks=options.keep_cracks,
                device=preferences.device(),
                keep_lighting=not chosen.even_light,
                keep_perspective=not options.straighten,
                **relief_options(options),
            )

        task.scan(job_in)

    def _given(self) -> tuple[Path, ...]:
        """What was dropped, or picked in the browser: files, or with none the folder."""
        if not self.directory:
            return ()
        folder = Path(bpy.path.abspath(self.directory)).resolve()
        return tuple(folder / file.name for file in self.files if file.name) or (folder,)


CLASSES: tuple[type, ...] = (Scan,)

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
