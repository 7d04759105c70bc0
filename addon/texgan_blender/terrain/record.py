"""What a .blend stores of terrains: the panel's settings on the scene, and on each object its job."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..engine import api
from ..material import settings
from ..models import gallery

VERSION = 1


def entry_of(chosen: Any) -> gallery.Entry:
    return gallery.entry_for(chosen.model_name, terrain=True)


def _set_model(chosen: Any, number: int) -> None:
    chosen.model_name = gallery.name_of(number)


def _clusters(chosen: Any, context: Any) -> list[gallery.Item]:
    obj = context and context.object
    return gallery.cluster_items(obj.texgan.model if is_terrain(obj) else entry_of(chosen).name)


class TerrainSettings(bpy.types.PropertyGroup):
    model_name: StringProperty(default="mountains", options={"HIDDEN"})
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
    width: settings.side_property("Width")
    height: settings.side_property("Height")
    seed: IntProperty(name="Seed", description="Another seed gives other land on the same guide", min=0)
    follow: FloatProperty(
        name="Follow guide",
        description="How closely the guide is followed",
        default=api.FOLLOW,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    wrap_x: BoolProperty(name="X", description="The west and east edges meet without a seam")
    wrap_y: BoolProperty(name="Y", description="The north and south edges meet without a seam")
    rounds: IntProperty(
        name="Refinement",
        description="How often tiles are swapped for ones that join better",
        default=api.ROUNDS,
        min=0,
        max=api.MAX_ROUNDS,
    )
    metres: FloatProperty(
        name="Real width",
        description="The terrain's width in the world. 0 is the model's own scale; less makes it steeper",
        min=0,
        max=1e9,
        unit="LENGTH",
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
        ],
    )
    cluster: EnumProperty(name="Kind", description="The kind of land to paint", items=_clusters)
    radius: FloatProperty(
        name="Radius",
        description="Of the brush, in the map's pixels",
        default=64,
        min=1,
        max=4096,
        precision=0,
        step=400,
        subtype="PIXEL",
    )
    amount: FloatProperty(
        name="Amount", description="How much noise a stroke adds", default=0.6, min=0, max=2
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


def is_terrain(obj: Any) -> bool:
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
    return api.from_record(api.TerrainJob, stored)


def job_of(obj: Any) -> api.TerrainJob:
    return settings.stored_job(api.TerrainJob, obj.name, obj.texgan, VERSION)


def store(obj: Any, job: api.TerrainJob) -> None:
    obj.texgan.version, obj.texgan.model = VERSION, Path(job.model).stem
    obj.texgan.job = json.dumps(api.to_record(replace(job, model=obj.texgan.model, out=Path(), guide=None)))


def attach() -> None:
    bpy.types.Scene.texgan_terrain = PointerProperty(type=TerrainSettings)
    bpy.types.Object.texgan = PointerProperty(type=TerrainRecord)


def detach() -> None:
    del bpy.types.Scene.texgan_terrain, bpy.types.Object.texgan


CLASSES = (TerrainSettings, TerrainRecord)
