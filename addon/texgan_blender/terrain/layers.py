"""A terrain's layers in the panel. They are kept in its job, and the terrain updates as they change."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, PointerProperty

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..material import hooks, materials
from ..models import gallery
from . import land, layer_nodes, live, record, units


def _number(chosen: Any) -> int:
    return api.terrain.SPLAT_NAMES.index(chosen.layer)


def _current(chosen: Any) -> api.terrain.Layer:
    job = record.job_of(chosen.id_data)
    return api.terrain.layers_of(job.model, gallery.entries()[job.model].info, job.layers)[_number(chosen)]


def change(obj: bpy.types.Object, changed: Callable[[api.terrain.Layer], api.terrain.Layer]) -> None:
    """Apply `changed` to the layer that the panel shows."""
    live.follow(obj)
    job, number = record.job_of(obj), _number(obj.texgan_layers)
    layers = [*job.layers, *[api.terrain.Layer()] * (number + 1 - len(job.layers))]
    layers[number] = changed(layers[number])
    record.store(obj, replace(job, layers=tuple(layers)))
    live.update(obj)


def _stored(name: str) -> dict[str, Any]:
    """The getter and the setter of a number, or of a range."""

    def store(chosen: Any, value: Any) -> None:
        tidy: Any = round(value, 4) if isinstance(value, float) else tuple(sorted(round(v, 4) for v in value))
        change(chosen.id_data, lambda layer: replace(layer, **{name: tidy}))

    return {"get": lambda chosen: getattr(_current(chosen), name), "set": store}


def _hex(linear: Any) -> str:
    return "#" + np.rint(255 * api.to_srgb(np.array(linear))).astype(np.uint8).tobytes().hex()


def _colour(chosen: Any) -> Any:
    own = record.job_of(chosen.id_data).layers[_number(chosen) :][:1]
    untinted = own and own[0].material and not own[0].color
    shown = layer_nodes.mean_of(land.group_of(chosen.id_data), _number(chosen)) if untinted else None
    return shown or api.terrain.to_linear(np.array(_current(chosen).srgb)).tolist()


class TerrainLayers(bpy.types.PropertyGroup):
    layer: EnumProperty(
        name="Layer",
        description="The layer to change. Each lies on those before it",
        items=[
            (name, name.capitalize(), f"The splat map's {part}")
            for name, part in zip(api.terrain.SPLAT_NAMES, ("red", "green", "blue", "alpha"), strict=True)
        ],
    )
    material: EnumProperty(
        name="Material",
        description="What the layer is made of. Generate texture on the terrain sets it too",
        items=lambda _, __: gallery.model_items(),
        get=lambda self: gallery.number_of(_current(self).material or ""),
        set=lambda self, number: change(
            self.id_data, lambda layer: replace(layer, material=gallery.name_of(number), color=None)
        ),
    )
    offered: gallery.picker(of="material")
    color: FloatVectorProperty(
        name="Colour",
        description="The layer's mean colour, which its material is tinted to",
        subtype="COLOR",
        min=0,
        max=1,
        get=_colour,
        set=lambda self, value: change(self.id_data, lambda layer: replace(layer, color=_hex(value))),
    )
    variation: FloatProperty(
        name="Variation",
        description="Of its colour from place to place",
        min=0,
        max=2,
        **_stored("variation"),
    )
    metres: FloatProperty(
        name="Texture size",
        description="In metres",
        min=0,
        max=10_000,
        **_stored("metres"),
    )
    metres_shown: units.shown_length(
        "metres", "Texture size", "The side of its texture. 0 is life size", step=10
    )
    slope: FloatVectorProperty(
        name="Slope",
        description="The degrees between which it lies",
        size=2,
        min=0,
        max=90,
        step=100,
        precision=0,
        **_stored("slope"),
    )
    height: FloatVectorProperty(
        name="Height",
        description="Where it lies, from 0 at the lowest land to 1 at the highest",
        size=2,
        min=0,
        max=1,
        step=1,
        **_stored("height"),
    )
    hollows: FloatProperty(
        name="Hollows",
        description="Draws it into hollows, or under 0 to ridges",
        min=-1,
        max=1,
        **_stored("hollows"),
    )
    flow: FloatProperty(
        name="Streams",
        description="Adds it along streams and shores, or under 0 takes it away",
        min=-1,
        max=1,
        **_stored("flow"),
    )
    scree: FloatProperty(
        name="Below cliffs",
        description="Adds it below cliffs, or under 0 takes it away",
        min=-1,
        max=1,
        **_stored("scree"),
    )


class ResetLayer(Operator):
    bl_idname = "texgan.reset_layer"
    bl_label = "Reset layer"
    bl_description = "Give this layer the model's own material and rule again"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return land.has_layers(context.object)

    def run(self, context: bpy.types.Context) -> None:
        change(context.object, lambda _: api.terrain.Layer())


def fill(obj: bpy.types.Object) -> None:
    """Make the layers' textures here and now, for a terrain that no engine is open for."""
    if group := land.group_of(obj):
        job = record.job_of(obj)
        own = api.terrain.coloured(job.layers)
        for number, layer in enumerate(
            api.terrain.layers_of(job.model, gallery.entries()[job.model].info, own)
        ):
            file = str(gallery.entries()[layer.material or ""].path)
            texture = api.terrain.texture_of(
                replace(layer, material=file), api.terrain.texture_side(job.size), "numpy"
            )
            layer_nodes.set_texture(group, number, texture.packed(), texture.metres)


def _take(
    _: Any, obj: bpy.types.Object, job: api.BakeJob, __: api.ModelInfo, files: Mapping[str, str]
) -> str:
    if not land.has_layers(obj):
        return f"{obj.name} has no layers. Generate it with a model of heights, such as Alpine."
    baked, colour = materials.load_maps(files, pack=False), None
    if "color" in baked:  # so that a tint from the panel carries over
        colour = _hex(
            api.terrain.to_linear(images.pixels_of(baked["color"])[..., :3]).mean((0, 1), dtype=float)
        )
    bpy.data.batch_remove(list(baked.values()))
    change(obj, lambda layer: replace(layer, material=job.model, seed=job.seed, color=colour))
    return f"{gallery.label_of(job.model)} is now the {obj.texgan_layers.layer} layer of {obj.name}."


_RECEIVER = hooks.Receiver(record.is_terrain, _take)


def attach() -> None:
    bpy.types.Object.texgan_layers = PointerProperty(type=TerrainLayers)
    hooks.receivers.append(_RECEIVER)


def detach() -> None:
    hooks.receivers.remove(_RECEIVER)
    del bpy.types.Object.texgan_layers


CLASSES = (TerrainLayers, ResetLayer)
