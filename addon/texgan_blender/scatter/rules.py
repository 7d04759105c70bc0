"""A terrain's scatter in the panel. Its rules are in the job, and its meshes and budget on the object."""

from dataclasses import replace
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
)

from ..engine import api
from ..terrain import live, masks, record, units
from . import planting

_OWN_HABITAT = "*"
_items: dict[tuple[str, ...], list[tuple[str, str, str]]] = {}  # Blender does not copy an enum's strings


def _enum(*names: str) -> list[tuple[str, str, str]]:
    labels = {_OWN_HABITAT: "Its own habitat"}
    return _items.setdefault(
        names, [(name, labels.get(name, name.replace("_", " ").capitalize()), "") for name in names]
    )


def _rules(chosen: Any) -> tuple[Any, ...]:
    obj = chosen.id_data
    return api.terrain.rules_of(record.job_of(obj).scatter_rules if record.is_terrain(obj) else ())


def rule_of(chosen: Any) -> Any:
    """The rule that the panel shows, with the land's own values where the user has given none."""
    rules = _rules(chosen)
    return next((rule for rule in rules if rule.kind == chosen.kind), rules[0])


def change(obj: bpy.types.Object, kind: str, **values: Any) -> None:
    rules = {rule.kind: rule for rule in record.job_of(obj).scatter_rules}
    rules[kind] = replace(rules.get(kind) or api.terrain.ScatterRule(kind), **values)
    live.change(obj, scatter_rules=tuple(rules.values()))


def _stored(name: str) -> dict[str, Any]:
    """The getter and the setter of a rule's number or range."""

    def store(chosen: Any, value: Any) -> None:
        change(chosen.id_data, rule_of(chosen).kind, **{name: record.rounded(value)})

    return {"get": lambda chosen: getattr(rule_of(chosen), name), "set": store}


def _layer_names(chosen: Any) -> list[str]:
    obj = chosen.id_data
    return [
        _OWN_HABITAT,
        *(str(layer.name) for layer in (record.layers_of(obj) if record.is_terrain(obj) else ())),
    ]


def _layer_number(chosen: Any) -> int:
    names, layer = _layer_names(chosen), rule_of(chosen).layer
    return names.index(layer) if layer in names else 0


def _set_layer(chosen: Any, number: int) -> None:
    change(chosen.id_data, rule_of(chosen).kind, layer=_layer_names(chosen)[number] if number else None)


def _set_enabled(chosen: Any, enabled: bool) -> None:
    bpy.context.scene.texgan_terrain.scatter = enabled
    live.change(chosen.id_data, scatter=enabled)


def _redraw(chosen: Any, _: Any) -> None:
    planting.refresh(chosen.id_data)


def _may_be_scattered(swap: Any, collection: bpy.types.Collection) -> bool:
    """A collection that holds the terrain would have to be drawn before itself."""
    return swap.id_data.name not in collection.all_objects


class ScatterMeshes(bpy.types.PropertyGroup):
    """The user's meshes for the kind that is this entry's name."""

    collection: PointerProperty(
        name="Meshes",
        description="Scatter these in place of the kit's. Each object or inner collection is one variant",
        type=bpy.types.Collection,
        poll=_may_be_scattered,
        update=_redraw,
    )


class TerrainScatter(bpy.types.PropertyGroup):
    enabled: BoolProperty(
        name="Plants and rocks",
        description="Scatter trees, shrubs, rocks and grass by the rules of the land",
        get=lambda self: record.is_terrain(self.id_data) and record.job_of(self.id_data).scatter,
        set=_set_enabled,
    )
    kind: EnumProperty(
        name="Kind",
        description="The kind whose rule is shown",
        items=lambda self, _: _enum(*(rule.kind for rule in _rules(self))),
    )
    density: FloatProperty(
        name="Density", description="Times the land's own", min=0, max=4, **_stored("density")
    )
    size: FloatVectorProperty(
        name="Size",
        description="The least and the greatest factor on its mesh",
        size=2,
        min=0.01,
        max=100,
        **_stored("size"),
    )
    slope: FloatVectorProperty(
        name="Slope",
        description="The degrees between which it stands",
        size=2,
        min=0,
        max=90,
        step=100,
        precision=0,
        **_stored("slope"),
    )
    height: FloatVectorProperty(
        name="Height (m)",
        description="The metres between which it stands",
        size=2,
        min=-1e5,
        max=1e5,
        step=1000,
        precision=0,
        **_stored("height"),
    )
    moisture: FloatProperty(
        name="Moisture",
        description="Keeps it to wet ground, or under 0 to dry",
        min=-1,
        max=1,
        **_stored("moisture"),
    )
    spacing: FloatProperty(name="Spacing", description="In metres", min=1, max=10_000, **_stored("spacing"))
    spacing_shown: units.shown_length(
        "spacing", "Spacing", "Between neighbours, where it is densest", step=10
    )
    seed: IntProperty(name="Seed", description="Another seed gives it other places", min=0, **_stored("seed"))
    layer: EnumProperty(
        name="Stands on",
        description="A layer of the terrain, in place of where it occurs by nature",
        items=lambda self, _: _enum(*_layer_names(self)),
        get=_layer_number,
        set=_set_layer,
    )
    meshes: CollectionProperty(type=ScatterMeshes)
    budget: IntProperty(
        name="Viewport budget",
        description="The most instances that the viewport draws, nearest first. A render has them all",
        default=40_000,
        min=0,
        soft_max=500_000,
        update=_redraw,
    )
    render_range: FloatProperty(
        name="Render range",
        description="How many times further than the viewport a render keeps its full meshes",
        default=3,
        min=0.1,
        max=100,
        update=_redraw,
    )
    fine_ground: BoolProperty(
        name="Fine ground",
        description="Round the terrain's faces and add small bumps around the camera",
        default=True,
        update=_redraw,
    )

    def collection_of(self, kind: str) -> Any:
        return self.meshes[kind].collection if kind in self.meshes else None

    def meshes_of(self, kind: str) -> Any:
        """The entry for a kind, which is added if there is none."""
        if kind not in self.meshes:
            self.meshes.add().name = kind
        return self.meshes[kind]

    def mask_key(self) -> str:
        return masks.scatter_key(rule_of(self).kind)


def attach() -> None:
    bpy.types.Object.texgan_scatter = PointerProperty(type=TerrainScatter)


def detach() -> None:
    del bpy.types.Object.texgan_scatter


CLASSES = (ScatterMeshes, TerrainScatter)
