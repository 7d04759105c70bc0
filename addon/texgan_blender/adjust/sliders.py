"""A material's sliders. The engine describes them; they act at once, through nodes and UVs."""

import math
from typing import Any

import bpy
from bpy.props import FloatProperty, FloatVectorProperty, PointerProperty

from ..data import modes
from ..data.tree import tagged, take_back
from ..engine import api
from ..interface.operating import Operator
from ..material import materials, record

LAYING = ("scale", "rotation")  # which a baked material has no use for
_INPUTS = {"depth": ("height.adapter", "Scale"), "normal_strength": ("normal.adapter", "Strength")}


def _property(name: str) -> Any:
    def moved(sliders: Any, context: bpy.types.Context) -> None:
        material = sliders.id_data
        if not record.is_ours(material) or not material.node_tree:
            return
        if name in _INPUTS and (node := tagged(material.node_tree, _INPUTS[name][0])):
            take_back(node, _INPUTS[name][1])
        materials.follow_sliders(material)
        if name not in LAYING:
            modes.show_shading(context)

    slider = api.SLIDERS[name]
    unit = math.radians if name == "rotation" else float
    limits = map(unit, (*slider.limits, *slider.usual))
    options = {
        "name": name.replace("_", " ").capitalize(),
        "description": slider.description,
        "default": getattr(api.Adjustments(), name),
        "update": moved,
        "options": set(),  # keyframes would not call `moved`
        **dict(zip(("min", "max", "soft_min", "soft_max"), limits, strict=True)),
    }
    if name == "tint":
        return FloatVectorProperty(subtype="COLOR", **options)
    return (
        FloatProperty(subtype="ANGLE", step=100, **options)
        if name == "rotation"
        else FloatProperty(step=1, **options)
    )


class Sliders(bpy.types.PropertyGroup):
    __annotations__ = {name: _property(name) for name in api.SLIDERS}


def show(material: bpy.types.Material, adjust: api.Adjustments) -> None:
    for name in api.SLIDERS:
        if (value := getattr(adjust, name)) != getattr(record.adjustments_of(material), name):
            setattr(material.texgan_adjust, name, math.radians(value) if name == "rotation" else value)


class ResetSliders(Operator):
    bl_idname = "texgan.reset_adjustments"
    bl_label = "Reset"
    bl_description = "Put all the material's sliders back"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(record.active_material(context))

    def run(self, context: bpy.types.Context) -> None:
        show(record.active_material(context), api.Adjustments())


def attach() -> None:
    bpy.types.Material.texgan_adjust = PointerProperty(type=Sliders)


def detach() -> None:
    del bpy.types.Material.texgan_adjust


CLASSES = (Sliders, ResetSliders)
