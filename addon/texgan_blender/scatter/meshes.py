"""Scattering the user's own meshes: from a collection or a glTF file, and on into the exports."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty

from ..engine import api
from ..terrain import files, live, masks, record
from ..terrain.brush import OnTerrain
from . import planting, rules


class ScatterCollection(OnTerrain):
    bl_idname = "texgan.scatter_collection"
    bl_label = "Scatter a collection"
    bl_description = "Scatter a collection of your own, in place of one of the kit's kinds or as a new kind"
    bl_options = {"UNDO"}

    collection: StringProperty(name="Collection", description="Each of its objects is one variant")
    kind: StringProperty(name="Kind", description="Such as conifer, or a new name. By default the panel's")

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        self.kind = rules.rule_of(context.object.texgan_scatter).kind
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, _: Any) -> None:
        self.layout.prop_search(self, "collection", bpy.data, "collections")
        self.layout.prop(self, "kind")

    def run(self, context: bpy.types.Context) -> None:
        collection = bpy.data.collections.get(self.collection)
        if not collection or not collection.all_objects:
            raise api.TexganError(f"The collection {self.collection!r} is missing or empty. Choose another.")
        if context.object.name in collection.all_objects:
            raise api.TexganError(f"{collection.name} holds the terrain itself. Choose another collection.")
        _scatter(context.object, self.kind, collection)


class ScatterGltf(OnTerrain):
    bl_idname = "texgan.scatter_gltf"
    bl_label = "Scatter a glTF"
    bl_description = "Import a glTF file, and scatter it in place of this kind's meshes"
    bl_options = {"UNDO"}

    filepath: StringProperty(subtype="FILE_PATH")
    filter_glob: StringProperty(default="*.glb;*.gltf", options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        _scatter(obj, "", _imported(context, Path(bpy.path.abspath(self.filepath))))


class ResetScatter(OnTerrain):
    bl_idname = "texgan.reset_scatter"
    bl_label = "Reset kind"
    bl_description = (
        "Give this kind the land's own rule and the kit's meshes again, or remove a kind of yours"
    )
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        obj, chosen = context.object, context.object.texgan_scatter
        kind = rules.rule_of(chosen).kind
        live.follow(obj)
        masks.remove(obj, chosen.mask_key())
        if kind in chosen.meshes:
            chosen.meshes.remove(chosen.meshes.find(kind))
        if kind not in api.terrain.KINDS:
            chosen.kind = next(iter(api.terrain.KINDS))
        live.change(
            obj, scatter_rules=tuple(one for one in record.job_of(obj).scatter_rules if one.kind != kind)
        )
        planting.refresh(obj)


def _scatter(obj: bpy.types.Object, kind: str, collection: bpy.types.Collection) -> None:
    chosen = obj.texgan_scatter
    kind = kind.strip().lower().replace(" ", "_") or rules.rule_of(chosen).kind
    if kind not in api.terrain.KINDS:  # the engine wants a new kind's file named, and only an export reads it
        rules.change(obj, kind, mesh=Path(f"{kind}.glb"))
    chosen.meshes_of(kind).collection = collection
    chosen.kind = kind


def _imported(context: bpy.types.Context, path: Path) -> Any:
    """A collection outside the scene, whose one variant is all that the file holds."""
    active, selected, before = context.object, context.selected_objects, set(bpy.data.objects)
    try:
        bpy.ops.import_scene.gltf(filepath=str(path))
    except (RuntimeError, AttributeError) as error:
        raise api.TexganError(
            f"Cannot import {path}. Give a .glb or a .gltf, and enable the glTF add-on."
        ) from error
    finally:
        context.view_layer.objects.active = active
        for obj in selected:
            obj.select_set(True)
    outer, inner = (bpy.data.collections.new(name) for name in (path.stem, f"{path.stem} mesh"))
    outer.children.link(inner)
    for obj in set(bpy.data.objects) - before:
        for collection in obj.users_collection:
            collection.objects.unlink(obj)
        inner.objects.link(obj)
    return outer


def _with_meshes(obj: bpy.types.Object, job: api.TerrainJob) -> api.TerrainJob:
    """Write each of the user's collections beside the export, and name it in its kind's rule."""
    own = {rule.kind: rule for rule in job.scatter_rules if rule.kind in api.terrain.KINDS}
    given = {rule.kind: rule for rule in job.scatter_rules}
    for entry in obj.texgan_scatter.meshes if job.scatter else ():
        if entry.collection and entry.collection.all_objects:
            rule = given.get(entry.name) or api.terrain.ScatterRule(entry.name)
            path = _export(entry.collection, job.out / f"{job.name}_{rule.kind}_source.glb", obj.texgan.unit)
            own[rule.kind] = replace(rule, mesh=path)
    return replace(job, scatter_rules=tuple(own.values()))


def _export(collection: bpy.types.Collection, path: Path, unit: float) -> Path:
    """The first variant, in metres and at the origin, since a rule's file is one mesh."""
    inner = next((child for child in collection.children if child.all_objects), None)
    objects = list(inner.all_objects) if inner else [min(collection.objects, key=lambda obj: obj.name)]
    holder = bpy.data.collections.new(path.stem)
    bpy.context.scene.collection.children.link(holder)
    try:
        for original in objects:
            copy: Any = original.copy()
            holder.objects.link(copy)
            copy.parent = None
            copy.matrix_basis = _placement(original)
            copy.scale *= unit
            copy.location *= unit if inner else 0
        with api.replacing(path) as draft:
            written = draft.with_suffix(".glb")
            bpy.ops.export_scene.gltf(filepath=str(written), collection=holder.name, export_apply=True)
            written.replace(draft)
    finally:
        bpy.data.batch_remove([*holder.objects, holder])
    return path


def _placement(obj: bpy.types.Object) -> Any:
    """Its matrix in the world, which Blender does not keep up to date outside a scene."""
    return (
        _placement(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis
        if obj.parent
        else obj.matrix_basis
    )


def attach() -> None:
    files.writers.append(_with_meshes)


def detach() -> None:
    files.writers.remove(_with_meshes)


CLASSES = (ScatterCollection, ScatterGltf, ResetScatter)
