"""What a .blend stores of terrains: the panel's settings on the scene, and on each object its job."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

from ..engine import api
from ..material import settings
from ..models import gallery

VERSION = 2
_MODEL, _RELEASED_MODEL = "alpine", "mountains"
_SIDE_TEXT = "With a model of real scale, more pixels make the same land sharper. With others they cover more"


def entry_of(chosen: Any) -> gallery.Entry:
    """A file of version 1 stores no model if it had the one that was the default then."""
    released = not chosen.model_name and any(obj.texgan.version == 1 for obj in bpy.data.objects)
    return gallery.entry_for(chosen.model_name or (_RELEASED_MODEL if released else _MODEL), terrain=True)


def _set_model(chosen: Any, number: int) -> None:
    chosen.model_name = gallery.name_of(number)


def _pixel_metres(chosen: Any) -> float:
    """Of the active terrain, or else of the one that the panel describes."""
    obj = bpy.context.object
    job = job_of(obj) if is_terrain(obj) else job_from(chosen)
    return measures_of(job, gallery.entries()[job.model].info).pixel


def _set_reach(chosen: Any, metres: float) -> None:
    chosen.radius = metres / _pixel_metres(chosen)


def _clusters(chosen: Any, context: bpy.types.Context) -> list[gallery.Item]:
    obj = context.object if context else None
    return gallery.cluster_items(obj.texgan.model if is_terrain(obj) else entry_of(chosen).name)


class TerrainSettings(bpy.types.PropertyGroup):
    model_name: StringProperty(options={"HIDDEN"})
    offered: gallery.picker(terrain=True)
    model: EnumProperty(
        name="Model",
        description="The kind of terrain",
        items=lambda _, __: gallery.model_items(terrain=True),
        get=lambda self: gallery.number_of(entry_of(self).name),
        set=_set_model,
    )
    guide: PointerProperty(
        name="Guide",
        description="A rough sketch to follow. Without one, the land is random",
        type=bpy.types.Image,
    )
    width: settings.side_property("Width", _SIDE_TEXT)
    height: settings.side_property("Height", _SIDE_TEXT)
    seed: IntProperty(name="Seed", description="Another seed gives other land on the same guide", min=0)
    follow: FloatProperty(
        name="Follow guide",
        description="How closely the guide is followed",
        default=api.terrain.FOLLOW,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    wrap_x: BoolProperty(name="X", description="The west and east edges meet without a seam")
    wrap_y: BoolProperty(name="Y", description="The north and south edges meet without a seam")
    rounds: IntProperty(
        name="Refinement",
        description="How often tiles are swapped for ones that join better",
        default=api.terrain.ROUNDS,
        min=0,
        max=api.terrain.MAX_ROUNDS,
    )
    metres: FloatProperty(
        name="Real width",
        description="The terrain's width in the world. 0 is the model's own",
        min=0,
        max=1e9,
        step=10_000,
        unit="LENGTH",
    )
    relief: FloatProperty(
        name="Relief",
        description="The height from the lowest point to the highest. 0 gives the slopes of the real land",
        min=0,
        max=api.terrain.MOST_RELIEF,
        step=1000,
        unit="LENGTH",
    )
    use_sea: BoolProperty(name="Sea", description="Flood the land up to a level")
    sea: FloatProperty(name="Level", description="The sea's level", default=100, step=1000, unit="LENGTH")
    drain: EnumProperty(
        name="Rivers",
        description="Whether valleys are cut so that all water reaches the edge, the sea or a lake",
        items=[
            ("auto", "Automatic", "Drain a model of real scale, and leave any other as it is"),
            ("on", "Drain", "Cut valleys so that all water reaches the edge, the sea or a lake"),
            ("off", "Leave", "Leave the heights as they are generated, with water in their hollows"),
        ],
    )
    vertices: IntProperty(
        name="Mesh",
        description="The most vertices along the longer side. Fewer follow the brush more quickly",
        default=1024,
        min=16,
        max=4096,
    )
    triangles: IntProperty(
        name="glTF triangles",
        description="The most triangles in the mesh that the glTF preset exports",
        default=api.terrain.TRIANGLES,
        min=2,
        max=api.terrain.MOST_TRIANGLES,
    )

    tool: EnumProperty(
        name="Tool",
        description="What the brush does",
        items=[
            ("cluster", "Paint", "Paint one kind of land"),
            ("clone", "Clone", "Copy the land from where you Ctrl-clicked"),
            ("shuffle", "Shuffle", "Copy the land from around where you Ctrl-clicked, in a new order"),
            ("noise", "Noise", "Stir the land up a little"),
            (
                "interpolate",
                "Interpolate",
                "Pass from the land where the stroke starts to that where it ends",
            ),
            ("raise", "Raise", "Lift the land"),
            ("lower", "Lower", "Sink the land. A deep hollow becomes a lake"),
            ("flatten", "Flatten", "Level the land at the height where the stroke starts"),
            ("smooth", "Smooth", "Take the small forms out of the land"),
            ("river", "River", "Cut a river along the stroke, from its higher end"),
            ("road", "Road", "Grade a road along the stroke"),
        ],
    )
    cluster: EnumProperty(name="Kind", description="The kind of land to paint", items=_clusters)
    radius: FloatProperty(
        name="Radius",
        description="Of the brush, in the map's pixels",
        default=64,
        min=0.01,
        max=4096,
        precision=0,
        step=400,
        subtype="PIXEL",
    )
    reach: FloatProperty(
        name="Radius",
        description="Of the brush, on the ground",
        min=0,
        step=1000,
        unit="LENGTH",
        get=lambda self: self.radius * _pixel_metres(self),
        set=_set_reach,
    )
    path_width: FloatProperty(
        name="Width",
        description="Of the river or the road",
        default=12,
        min=0.5,
        max=1e5,
        step=100,
        unit="LENGTH",
    )
    rise: FloatProperty(
        name="Height",
        description="How far a stroke lifts or sinks the land. 0 is a quarter of the radius",
        min=0,
        max=1e5,
        step=100,
        unit="LENGTH",
    )
    amount: FloatProperty(
        name="Amount",
        description="How strongly a stroke stirs, flattens or smooths",
        default=0.6,
        min=0,
        max=2,
    )
    source: FloatVectorProperty(
        name="Source",
        description="Where to clone from, as shares of the map. Ctrl-click sets it",
        size=2,
        default=(0.5, 0.5),
        min=0,
        max=1,
    )


class TerrainRecord(bpy.types.PropertyGroup):
    version: IntProperty(description="Of this record; 0 on an object that is no terrain of ours")
    model: StringProperty(name="Model")
    job: StringProperty(description="The whole job with its strokes, as JSON")
    guide: PointerProperty(type=bpy.types.Image)
    finished: BoolProperty(description="Whether the images showed all of the job when they were last stored")
    heights: FloatVectorProperty(description="The metres at 0 and at 1 of its height map", size=2)
    vertices: IntVectorProperty(
        description="The rows and columns of a mesh that holds its own heights", size=2
    )


def is_terrain(obj: bpy.types.Object | None) -> TypeGuard[bpy.types.Object]:
    return bool(obj and obj.texgan.version and not obj.library)


def job_from(chosen: Any) -> api.TerrainJob:
    stored = {
        "model": entry_of(chosen).name,
        "out": ".",
        "size": [chosen.width, chosen.height],
        "seed": chosen.seed,
        "wrap": settings.wrap_of(chosen),
        "follow": round(chosen.follow, 4),
        "rounds": chosen.rounds,
        "metres": chosen.metres,
    }
    if "height" in entry_of(chosen).info.maps:
        stored |= {
            "relief": chosen.relief,
            "sea": chosen.sea if chosen.use_sea else None,
            "drain": {"on": True, "off": False}.get(chosen.drain),
        }
    return api.from_record(api.TerrainJob, stored)


def job_of(obj: bpy.types.Object) -> api.TerrainJob:
    """A panel asks many times a second, so the last one read is kept."""
    global _last
    key = (obj.texgan.version, obj.texgan.job)
    if not _last or _last[0] != key or _last[1].model not in gallery.entries():
        _last = key, settings.stored_job(api.TerrainJob, obj.name, obj.texgan, VERSION)
    for layer in _last[1].layers:
        if layer.material and layer.material not in gallery.entries():
            raise api.TexganError(f"The material {layer.material!r} is not in the gallery. Import it first.")
    return _last[1]


_last: tuple[tuple[int, str], api.TerrainJob] | None = None


def exported(obj: bpy.types.Object, chosen: Any) -> api.TerrainJob:
    """Its job at the size that the object has in the world."""
    x, y, z = (float(f"{abs(factor):.6g}") for factor in obj.matrix_world.to_scale())
    return replace(job_of(obj), scale=(x, y, z), triangles=chosen.triangles)


def measures_of(job: api.TerrainJob, info: api.ModelInfo) -> api.terrain.Measures:
    """A picture that has no scale is two metres wide."""
    return api.terrain.measures_of(
        info, job.size, job.metres or (0 if info.metres else 2), job.relief, job.wrap
    )


def store(obj: bpy.types.Object, job: api.TerrainJob) -> None:
    obj.texgan.version, obj.texgan.model = VERSION, Path(job.model).stem
    job = job.with_layer_files(lambda file: Path(file.stem))
    obj.texgan.job = json.dumps(api.to_record(replace(job, model=obj.texgan.model, out=Path(), guide=None)))


def attach() -> None:
    bpy.types.Scene.texgan_terrain = PointerProperty(type=TerrainSettings)
    bpy.types.Object.texgan = PointerProperty(type=TerrainRecord)


def detach() -> None:
    del bpy.types.Scene.texgan_terrain, bpy.types.Object.texgan


CLASSES = (TerrainSettings, TerrainRecord)
