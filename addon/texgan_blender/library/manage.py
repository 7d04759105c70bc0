"""Importing, renaming and removing the user's own models."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty

from ..engine import api
from ..interface.operating import Operator
from ..material import settings
from ..models import gallery
from ..tasks import background
from ..terrain import record


def _choose(context: bpy.types.Context, model: Path) -> None:
    gallery.release()
    scene = context.scene
    (scene.texgan_terrain if gallery.entries()[model.stem].info.tiles else scene.texgan).model = model.stem


def own_model(context: bpy.types.Context) -> gallery.Entry | None:
    """The chosen material model if it is the user's own, or else the chosen terrain model if that is."""
    chosen = settings.entry_of(context.scene.texgan), record.entry_of(context.scene.texgan_terrain)
    return next((entry for entry in chosen if not entry.shipped), None)


class ImportModel(Operator):
    bl_idname = "texgan.import_model"
    bl_label = "Import model"
    bl_description = "Copy a model file into your gallery"

    filepath: StringProperty(subtype="FILE_PATH")
    filter_glob: StringProperty(default="*.safetensors", options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        _choose(
            context, api.library.import_model(Path(bpy.path.abspath(self.filepath)), gallery.user_models())
        )


class _OnOwnModel(Operator):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Only your own models can be changed, and not while one is being learnt")
        return own_model(context) is not None and "train" not in background.running

    @staticmethod
    def path(context: bpy.types.Context) -> Path:
        entry = own_model(context)
        assert entry is not None
        return entry.path


class RenameModel(_OnOwnModel):
    bl_idname = "texgan.rename_model"
    bl_label = "Rename model"
    bl_description = "Give the chosen model another name"

    name: StringProperty(name="Name", description="The model's new name")

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        self.name = self.path(context).stem
        return set(context.window_manager.invoke_props_dialog(self))

    def run(self, context: bpy.types.Context) -> None:
        _choose(context, api.library.rename_model(self.path(context), self.name))


class RemoveModel(_OnOwnModel):
    bl_idname = "texgan.remove_model"
    bl_label = "Delete model for good"
    bl_description = "Delete the chosen model from your gallery. Materials made with it keep their images"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        return set(context.window_manager.invoke_confirm(self, event))

    def run(self, context: bpy.types.Context) -> None:
        api.library.remove_model(self.path(context))
        gallery.release()


CLASSES = (ImportModel, RenameModel, RemoveModel)
