"""What a material stores of its stack of layers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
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

VERSION = 1
MOST_LAYERS = 12
# A .blend stores an enum's number, so new ones go last.
KINDS = {
    "MATERIAL": ("Material", "Another model: moss, plaster, rust or snow", "TEXTURE"),
    "TRAIT": ("Trait", "This same material, at another value of one of its traits", "MOD_NOISE"),
    "COLOUR": ("Plain colour", "One colour that hides the surface's own: paint, dust or salt", "COLOR"),
    "STAIN": ("Grime", "A colour that multiplies the surface's own: dirt, soot or bleaching", "BRUSH_DATA"),
    "WET": ("Wetness", "Darkens the surface, and makes it smooth and glossy", "MOD_FLUIDSIM"),
}
GENERATED = ("MATERIAL", "TRAIT")
LENGTHS = ("thickness", "patch_size", "edge_width", "ground_height")  # in scene units; metres in a preset
MASKS = ("edges", "cavities", "streaks", "ground", "facing", "shelter")

listeners: list[Callable[[Any], None]] = []  # called with the material after a setting has changed
_editing: list[bool] = []


@contextmanager
def editing() -> Iterator[None]:
    """Change many settings without a call to the listeners."""
    _editing.append(True)
    try:
        yield
    finally:
        _editing.pop()


def _changed(settings: Any, _: Any) -> None:
    for listener in [] if _editing else listeners:
        listener(settings.id_data)


def _number(name: str, text: str, default: float, least: float, most: float, **more: Any) -> Any:
    """It cannot be animated, since keyframes would not call `_changed`."""
    limits: dict[str, Any] = {"min": least, "max": most, "options": set()} | more
    return FloatProperty(name=name, description=text, default=default, update=_changed, **limits)


def _share(name: str, text: str, default: float, least: float = 0) -> Any:
    return _number(name, text, default, least, 1, subtype="FACTOR")


def _length(name: str, text: str, default: float, least: float = 1e-6) -> Any:
    return _number(name, text, default, least, 1e6, subtype="DISTANCE", precision=3, step=1)


def _mask(name: str, where: str) -> Any:
    text = f"What is added to the amount {where}. Below zero it keeps the layer off"
    return _number(name, text, 0, -4, 4, soft_min=-1.5, soft_max=1.5, step=5)


class StackLayer(bpy.types.PropertyGroup):
    kind: EnumProperty(
        name="Kind", items=[(key, *words, number) for number, (key, words) in enumerate(KINDS.items())]
    )
    preset: StringProperty(description="The preset that it came from, or nothing if it was added by hand")
    visible: BoolProperty(name="Visible", description="Show this layer", default=True, update=_changed)

    model: StringProperty(name="Model")
    trait: StringProperty(name="Trait")
    trait_value: FloatProperty(name="Value", default=1, min=-1, max=1)
    base_job: StringProperty(description="The material's job when a trait's tile was made from it")
    colour_image: PointerProperty(type=bpy.types.Image, description="Colour and height")
    normal_image: PointerProperty(type=bpy.types.Image, description="Normal, roughness and metalness")
    tile: FloatVectorProperty(size=2, default=(1, 1), min=1e-9, description="Its life size, in scene units")

    colour: FloatVectorProperty(
        name="Colour",
        description="Its mean colour. Grime multiplies by it, and lightens where it is above 1",
        subtype="COLOR",
        default=(0.5, 0.45, 0.38),
        min=0,
        max=8,
        soft_max=1,
        update=_changed,
        options=set(),
    )
    roughness: _share("Roughness", "Its mean roughness", 0.9)
    opacity: _share("Opacity", "How much it changes what it covers", 1)
    scale: _number("Scale", "Times the model's life size", 1, 0.001, 1000, soft_min=0.1, soft_max=5)
    hardness: _share("Edge hardness", "From a wide fade to a broken edge", 0.5)
    thickness: _length(
        "Thickness", "A coat ends in a lip with a shadow. Below zero the layer shows through holes", 0, -1e6
    )

    amount: _share("Amount", "About the share of the surface that it covers, before the masks", 0.35, -1)
    ageing: EnumProperty(
        name="With age",
        description="How the Age slider acts on it",
        items=[
            ("GROWS", "Spreads", "There is none at age 0, and twice the amount at age 1"),
            ("WEARS", "Wears off", "It is whole at age 0, and has lost twice as much at age 1"),
            ("FIXED", "Stays", "Age does not change it"),
        ],
        update=_changed,
    )
    patch_size: _length("Patch size", "How wide the patches of its noise are", 0.8)
    raggedness: _share("Raggedness", "From round patches to frayed and speckled ones", 0.6)
    stretch: _number("Stretch", "Draws the patches out downwards, into runs", 1, 0.01, 100, soft_max=30)
    hollows: _share(
        "Hollows", "Above zero it fills the hollows first, below zero it takes the peaks", 0.4, -1
    )
    seed: IntProperty(
        name="Seed",
        description="Layers with the same seed and patch size have the same patches",
        min=0,
        update=_changed,
        options=set(),
    )

    edges: _mask("Edges", "on exposed edges")
    edge_width: _length("Edge width", "How far from an edge that reaches, up to 0.4 m", 0.05)
    cavities: _mask("Cavities", "in corners, and where other objects touch")
    streaks: _mask("Streaks", "below sills, ledges and the tops of walls")
    ground: _mask("Ground", "at the ground")
    ground_height: _length("Ground height", "How far above the ground that reaches, up to 16 m", 0.8)
    facing: _mask("Facing up", "on faces that look up")
    shelter: _mask("Shelter", "where something overhead keeps the rain and snow off")

    paint: PointerProperty(
        name="Paint",
        description="White adds the layer, black removes it, and middle grey leaves it to the masks",
        type=bpy.types.Image,
        update=_changed,
    )
    paint_uv_map: StringProperty(
        name="UV map", description="The UV map that the paint lies on", update=_changed
    )
    attribute: StringProperty(
        name="Attribute",
        description="A colour attribute to read in place of a painted image",
        update=_changed,
    )
    paint_limits: BoolProperty(
        name="Only where painted",
        description="The paint multiplies the amount, so the layer never grows beyond its masks",
        update=_changed,
    )


class Stack(bpy.types.PropertyGroup):
    version: IntProperty(description="Of this record; 0 on a material that has never had layers")
    layers: bpy.props.CollectionProperty(type=StackLayer, description="From the bottom up")
    active: IntProperty(name="Layer", description="The layer whose settings are shown", min=0)
    below_second: IntProperty(description="How many of the layers lie under the second material", min=0)
    age: _share("Age", "From new to long neglected", 0.5)
    size: _number("Size", "Scales the patches and the masks' reach", 1, 0.001, 1000, soft_min=0.1, soft_max=4)
    masks: PointerProperty(type=bpy.types.Image, description="The atlas of masks from the mesh")
    metres_per_unit: FloatProperty(default=1, min=1e-9, description="Of the scene that it was made in")
    structure: StringProperty(description="The settings that its nodes were last built for")


def active_layer(material: bpy.types.Material | None) -> Any:
    """Or None."""
    stack = material and material.texgan_stack
    return stack.layers[stack.active] if stack and stack.active < len(stack.layers) else None


def images_of(layer: Any) -> dict[str, Any]:
    """Its packed images, by `projection.PACKED`'s keys."""
    found = {"color": layer.colour_image, "normal": layer.normal_image}
    return {name: image for name, image in found.items() if image}


def attach() -> None:
    bpy.types.Material.texgan_stack = PointerProperty(type=Stack)


def detach() -> None:
    del bpy.types.Material.texgan_stack


CLASSES = (StackLayer, Stack)
