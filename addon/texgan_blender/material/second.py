"""What a material stores of a second one that lies over it. `weathering/second.py` has the operators."""

from typing import Any

import bpy
from bpy.props import (
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
    StringProperty,
)

from . import nodes
from .record import Map, is_ours


def _moved(layer: Any, _: Any) -> None:
    if is_ours(layer.id_data) and layer.maps:
        nodes.update(layer.id_data)


def _rewired(layer: Any, _: Any) -> None:
    if is_ours(layer.id_data) and layer.maps:
        nodes.wire(layer.id_data, nodes.images_of(layer.id_data))


def _slider(name: str, description: str, default: float, least: float, most: float, **more: Any) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        default=default,
        min=least,
        max=most,
        update=_moved,
        options=set(),
        **more,
    )


class SecondMaterial(bpy.types.PropertyGroup):
    model: StringProperty(name="Model")
    maps: CollectionProperty(type=Map)
    tile: FloatVectorProperty(size=2, default=(1, 1), min=1e-9, description="Its life size, in scene units")

    amount: _slider(
        "Amount", "About the share that it covers, from the hollows up", 0.35, 0, 1, subtype="FACTOR"
    )
    patchiness: _slider(
        "Patchiness", "At 0 it fills all hollows alike; more gathers it in patches", 0.8, 0, 4
    )
    patch_size: _slider("Patch size", "How wide the patches are", 0.8, 0.001, 1e4, subtype="DISTANCE")
    scale: _slider("Scale", "Times the layer's life size", 1, 0.001, 1000, soft_min=0.1, soft_max=5)
    tint: FloatVectorProperty(
        name="Tint",
        description="A colour that multiplies the layer's",
        subtype="COLOR",
        default=(1, 1, 1),
        min=0,
        max=1,
        update=_moved,
        options=set(),
    )
    where: EnumProperty(
        name="Where",
        description="What says where the layer may lie",
        items=[
            ("EVERYWHERE", "Everywhere", "In the hollows of the whole surface"),
            ("TOP", "Facing up", "Where moss, dust and snow settle"),
            ("VERTEX", "Vertex colour", "Where a colour attribute is bright"),
            ("IMAGE", "Painted mask", "Where an image on the object's unwrap is bright"),
        ],
        update=_rewired,
    )
    attribute: StringProperty(name="Attribute", description="Black keeps the layer off", update=_rewired)
    mask: PointerProperty(
        name="Mask", description="Black keeps the layer off", type=bpy.types.Image, update=_rewired
    )
    unwrap: StringProperty(name="UV map", description="The UV map that the mask lies on", update=_rewired)


def attach() -> None:
    bpy.types.Material.texgan_layer = PointerProperty(type=SecondMaterial)


def detach() -> None:
    del bpy.types.Material.texgan_layer


CLASSES = (SecondMaterial,)
