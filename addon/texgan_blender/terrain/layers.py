"""A terrain's layers in the panel. They are kept in its job, and the terrain updates as they change."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, PointerProperty, StringProperty

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..material import hooks, materials
from ..models import gallery
from ..tasks import background
from . import land, layer_nodes, live, masks, record, units

_items: dict[tuple[str, ...], list[tuple[str, str, str]]] = {}  # Blender does not copy an enum's strings
_ANY_ELEVATION = (-100_000.0, 100_000.0)


def _layer_items(chosen: Any, _: Any) -> list[tuple[str, str, str]]:
    """A layer is identified by its role, and labelled with its name."""
    obj = chosen.id_data
    names = (
        tuple(str(one.name) for one in record.layers_of(obj))
        if record.is_terrain(obj)
        else api.terrain.SPLAT_NAMES
    )
    items = [
        (role, name[0].upper() + name[1:].replace("_", " "), "")
        for role, name in zip(api.terrain.LAYER_ROLES, names, strict=False)
    ]
    return _items.setdefault(names, items)


def _current(chosen: Any) -> api.terrain.Layer:
    return record.layers_of(chosen.id_data)[chosen.number]


def _replaced(
    obj: bpy.types.Object, changed: Callable[[api.terrain.Layer], api.terrain.Layer]
) -> tuple[api.terrain.Layer, ...]:
    job, number = record.job_of(obj), obj.texgan_layers.number
    layers = [*job.layers, *[api.terrain.Layer()] * (number + 1 - len(job.layers))]
    layers[number] = changed(layers[number])
    return tuple(layers)


def change(obj: bpy.types.Object, changed: Callable[[api.terrain.Layer], api.terrain.Layer]) -> None:
    """Apply `changed` to the layer that the panel shows."""
    live.change(obj, layers=_replaced(obj, changed))


def _stored(name: str, otherwise: Any = None) -> dict[str, Any]:
    """The getter and the setter of a number, or of a range."""

    def read(chosen: Any) -> Any:
        value = getattr(_current(chosen), name)
        return otherwise if value is None else value

    def store(chosen: Any, value: Any) -> None:
        change(chosen.id_data, lambda layer: replace(layer, **{name: record.rounded(value)}))

    return {"get": read, "set": store}


def _rename(chosen: Any, name: str) -> None:
    """A setter cannot report an error, so the panel shows it. Scatter that stands on the layer follows."""
    obj, old = chosen.id_data, _current(chosen).name
    others = {*api.terrain.LAYER_ROLES, *(str(one.name).lower() for one in record.layers_of(obj))} - {
        chosen.layer,
        str(old).lower(),
    }
    try:
        if name.strip().lower() in others:
            raise api.TexganError(f"The name {name!r} is that of another layer. Choose a new one.")
        layers = _replaced(obj, lambda layer: replace(layer, name=name.strip() or None))
    except api.TexganError as error:
        background.news["terrain"] = str(error)
        return
    new = name.strip() or chosen.layer
    rules = (
        replace(rule, layer=new) if rule.layer == old else rule for rule in record.job_of(obj).scatter_rules
    )
    live.change(obj, layers=layers, scatter_rules=tuple(rules))


def _hex(linear: Any) -> str:
    return "#" + np.rint(255 * api.to_srgb(np.array(linear))).astype(np.uint8).tobytes().hex()


def _colour(chosen: Any) -> Any:
    own = record.job_of(chosen.id_data).layers[chosen.number :][:1]
    untinted = own and own[0].material and not own[0].color
    shown = layer_nodes.mean_of(land.group_of(chosen.id_data), chosen.layer) if untinted else None
    return (
        shown
        or api.terrain.to_linear(
            np.array(_current(chosen).srgb if _current(chosen).color else (0.5,) * 3)
        ).tolist()
    )


class TerrainLayers(bpy.types.PropertyGroup):
    layer: EnumProperty(
        name="Layer",
        description="The layer to change. Each lies on those before it",
        items=_layer_items,
    )
    title: StringProperty(
        name="Name",
        description="The layer's name, here and in exports",
        get=lambda self: _current(self).name,
        set=_rename,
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
    elevation: FloatVectorProperty(
        name="Elevation (m)",
        description="The metres between which it lies",
        size=2,
        min=-1e5,
        max=1e5,
        step=1000,
        precision=0,
        **_stored("elevation", _ANY_ELEVATION),
    )
    strata: FloatProperty(
        name="Strata",
        description="The strength of level bands in its colour",
        min=0,
        max=2,
        **_stored("strata"),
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

    @property
    def number(self) -> int:
        return api.terrain.LAYER_ROLES.index(self.layer or "ground")


class ResetLayer(Operator):
    bl_idname = "texgan.reset_layer"
    bl_label = "Reset layer"
    bl_description = "Give this layer the model's own material and rule again"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return land.has_layers(context.object)

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        live.follow(obj)
        masks.remove(obj, masks.layer_key(obj.texgan_layers.number))
        change(obj, lambda layer: api.terrain.Layer(name=layer.name))


def fill(obj: bpy.types.Object) -> None:
    """Give a terrain that was built from baked maps its layers' textures, its water and its scatter."""
    if group := land.group_of(obj):
        job = record.job_of(obj)
        layers = [
            replace(one, material=str(gallery.entries()[one.material or ""].path))
            for one in record.layers_of(obj)
        ]
        its_land = api.terrain.land_of(record.info_of(obj))
        for role, layer in api.terrain.by_role(layers, its_land).items():
            texture = api.terrain.shown_texture(role, layer, its_land, replace(job, backend="numpy"))
            layer_nodes.set_texture(group, role, texture.packed(), texture.metres)
        if not job.window:
            live.add_parts(obj)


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
    return f"{gallery.label_of(job.model)} is now the {obj.texgan_layers.title} layer of {obj.name}."


_RECEIVER = hooks.Receiver(record.is_terrain, _take)


def attach() -> None:
    bpy.types.Object.texgan_layers = PointerProperty(type=TerrainLayers)
    hooks.receivers.append(_RECEIVER)


def detach() -> None:
    hooks.receivers.remove(_RECEIVER)
    del bpy.types.Object.texgan_layers


CLASSES = (TerrainLayers, ResetLayer)
