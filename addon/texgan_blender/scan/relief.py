"""Estimate maps: relief, roughness and occlusion for a material that has only a colour image."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, PointerProperty, StringProperty

from ..data import images
from ..data.tree import discard
from ..engine import api
from ..interface.operating import Operator, notice
from ..material import record
from ..tasks import background, preferences
from . import relief_nodes
from .relief_settings import relief_options, relief_properties


def _updating(*steps: Callable[[Any], None]) -> Callable[[Any, Any], None]:
    def update(controls: Any, _: Any) -> None:
        with suppress(api.TexganError):  # the artist has taken the tree apart
            for step in steps:
                step(controls.id_data)

    return update


class MaterialRelief(bpy.types.PropertyGroup):
    displace: BoolProperty(
        name="Displace",
        description="Move the mesh's vertices too, which needs a fine mesh",
        update=_updating(relief_nodes.apply_displacement),
    )
    even_colour: BoolProperty(
        name="Remove lighting",
        description="Show a copy of the colour image without its uneven light, small shadows and sheen",
        update=_updating(relief_nodes.apply_colour),
    )
    photo: PointerProperty(type=bpy.types.Image)
    even_photo: PointerProperty(type=bpy.types.Image)


MaterialRelief.__annotations__.update(relief_properties(_updating(relief_nodes.apply_controls)))
MaterialRelief.__annotations__["surface"] = relief_properties(
    _updating(relief_nodes.apply_controls, relief_nodes.apply_metalness)
)["surface"]


def active_material(context: bpy.types.Context) -> Any:
    """The active material, if it is the artist's own and can be changed."""
    material = context.object.active_material if context.object else None
    return material if material and not material.library and not record.is_ours(material) else None


class _OnOwnMaterial(Operator):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material must be one of your own, and no scan may be running")
        return bool(active_material(context)) and "scan" not in background.running


def _start(material: Any, finish: Callable[[Any], None], out: Path | None = None, **options: Any) -> None:
    """`finish` gets the engine's answer while its files are still there."""
    photo = relief_nodes.photo_of(material)
    if photo.source not in ("FILE", "GENERATED"):
        raise api.TexganError(f"{photo.name!r} is a movie, a sequence or UDIM tiles. Use a single image.")
    with background.starting("scan") as task:
        name = api.safe_name(Path(photo.name).stem)
        picture = images.save_for_engine(photo, task.folder / f"{name}.npy")
        job = api.learn.MapsJob(picture, out or task.folder, device=preferences.device(), **options)
        files = (Path(bpy.path.abspath(image.filepath, library=image.library)) for image in bpy.data.images)
        used = [str(path) for path in files if out and path.is_file()]
        request = {"task": "maps", "job": api.to_record(job), "live": out is None, "in_use": used}
        task.start(preferences.torch_python(), request)

    def follow(event: Any) -> None:
        if event["event"] == "done":
            try:
                finish(event)
            except api.TexganError as error:
                background.failures["scan"] = str(error)

    background.watch("scan", follow, lambda _: None)


class EstimateMaps(_OnOwnMaterial):
    bl_idname = "texgan.estimate_maps"
    bl_label = "Estimate maps"
    bl_description = (
        "Give the active material a normal map, heights, roughness and occlusion from its colour image. "
        "Its UVs and its own nodes stay"
    )
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        material = active_material(context)
        name, photo = material.name, relief_nodes.photo_of(material).name
        width = relief_nodes.width_in_units(context.object, material, relief_nodes.parts_of(material)[2])

        def finish(answer: Any) -> None:
            # Found again by name, since undo or another file may have replaced it meanwhile.
            found = bpy.data.materials.get((name, None))
            if not found or relief_nodes.photo_of(found).name != photo:
                raise api.TexganError(
                    f"{name!r} changed while its maps were made. Press Estimate maps again."
                )
            files = {key: Path(path) for key, path in answer["files"].items()}
            in_use = _give_maps(found, files, answer["depth"] * width)
            kept = (f"Its own {socket} stays connected; the estimate lies beside it." for socket in in_use)
            background.news["scan"] = notice([f"{name} has its maps.", *kept])
            if not bpy.app.background:
                bpy.ops.ed.undo_push(message=EstimateMaps.bl_label)

        _start(material, finish)


def _give_maps(material: Any, files: dict[str, Path], depth: float) -> list[str]:
    controls, texture = material.texgan_relief, relief_nodes.parts_of(material)[2]
    earlier = controls.even_photo
    controls.photo = texture.image = relief_nodes.photo_of(material)
    controls.even_photo = images.load_map(files["color"], "color", True)
    if earlier:
        discard(earlier)
    in_use = relief_nodes.build(material, files, depth)
    relief_nodes.apply_controls(material)
    relief_nodes.apply_displacement(material)
    relief_nodes.apply_colour(material)
    return in_use


class SaveEstimatedMaps(_OnOwnMaterial):
    bl_idname = "texgan.save_estimated_maps"
    bl_label = "Save maps"
    bl_description = "Write the active material's estimated maps to a folder, as the controls now have them"

    directory: StringProperty(subtype="DIR_PATH", options={"SKIP_SAVE"})
    preset: EnumProperty(
        name="For",
        description="The engine that the files are for",
        items=[(name, name, "") for name in api.learn.PRESETS],
    )

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        if not self.directory:
            raise api.TexganError("No folder is chosen. Give a directory for the maps.")
        material = active_material(context)
        folder = Path(bpy.path.abspath(self.directory))

        def finish(answer: Any) -> None:
            background.news["scan"] = f"{len(answer['files'])} maps are in {folder}."

        controls = material.texgan_relief
        options = relief_options(controls) | {"keep_lighting": not controls.even_colour}
        _start(material, finish, folder, preset=self.preset, **options)


def attach() -> None:
    bpy.types.Material.texgan_relief = PointerProperty(type=MaterialRelief)


def detach() -> None:
    del bpy.types.Material.texgan_relief


CLASSES = (MaterialRelief, EstimateMaps, SaveEstimatedMaps)
