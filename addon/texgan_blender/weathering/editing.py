"""Adding, moving and removing the layers of the active material."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ..engine import api
from ..interface.operating import Operator
from ..material.record import active_material
from . import changes, lookup, masks, record, stack
from .stepwise import Steps, Stepwise

_STARTS: dict[str, dict[str, Any]] = {
    "MATERIAL": {"hardness": 0.6},
    "TRAIT": {"hardness": 0.35, "cavities": 0.5, "edges": 0.5},
    "COLOUR": {"amount": 0.8, "hardness": 1, "roughness": 0.5, "colour": (0.08, 0.2, 0.17), "ageing": "WEARS"}
    | {"thickness": 0.0005, "patch_size": 0.15, "edges": -0.7},
    "STAIN": {"amount": 0.2, "hardness": 0.1, "colour": (0.35, 0.3, 0.24), "cavities": 0.7, "streaks": 0.5},
    "WET": {"amount": 0.4, "hardness": 0.3, "colour": (0.5,) * 3, "roughness": 0.12, "ageing": "FIXED"},
}


class AddStackLayer(Stepwise):
    bl_idname = "texgan.add_stack_layer"
    bl_label = "Add layer"
    bl_description = "Put a layer on top of the active material"

    kind: EnumProperty(
        name="Kind",
        description="What the layer is",
        items=[(key, *words[:2]) for key, words in record.KINDS.items()],
        options={"SKIP_SAVE"},
    )
    model: StringProperty(
        name="Model", description="For a material. Without one, the panel's is used", options={"SKIP_SAVE"}
    )
    trait: StringProperty(
        name="Trait", description="A trait of the layer's model to steer", options={"SKIP_SAVE"}
    )
    value: FloatProperty(
        name="Value", description="The trait's, from -1 to 1", default=1, options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, _: Any, properties: Any) -> str:
        return record.KINDS[properties.kind][1]

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select an object with a TexGAN material")
        return bool(active_material(context)) and Stepwise.poll(context)

    def steps(self) -> Steps[list[str]]:
        values = _STARTS[self.kind] | {"kind": self.kind}
        if self.kind == "MATERIAL":
            values["model"] = self.model or bpy.context.scene.texgan.layer_model
        if self.kind == "TRAIT" or (self.kind == "MATERIAL" and self.trait):
            if not -1 <= self.value <= 1:
                raise api.TexganError(f"The trait's value {self.value:g} is out of range. Give -1 to 1.")
            values |= {"trait": self.trait, "trait_value": self.value}
        material = active_material(bpy.context)
        objects = changes.wearers()[material]
        is_measured = material.texgan_stack.masks and all(map(lookup.has_masks, objects))
        change = changes.Change(material, objects, added=[values])
        return (yield from changes.carry_out([change], renew_masks=masks.is_supported() and not is_measured))


class OnActiveLayer(Operator):
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material has no layers")
        return bool(record.active_layer(active_material(context)))


class RemoveStackLayer(OnActiveLayer):
    bl_idname = "texgan.remove_stack_layer"
    bl_label = "Remove layer"
    bl_description = "Take the chosen layer off. Its painted mask stays in the file"

    all: BoolProperty(name="All", description="Remove every layer, and the masks", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, _: Any, properties: Any) -> str:
        return "Remove every layer, and the masks" if properties.all else cls.bl_description

    def run(self, context: bpy.types.Context) -> None:
        material = active_material(context)
        layers = material.texgan_stack
        with record.editing():
            unused = stack.remove(material, range(len(layers.layers)) if self.all else [layers.active])
        unused += changes.drop_masks([] if layers.layers else [material])
        stack.rebuild(material)
        stack.discard(unused)


class MoveStackLayer(OnActiveLayer):
    bl_idname = "texgan.move_stack_layer"
    bl_label = "Move layer"
    bl_description = "Move the chosen layer up or down. A layer covers those below it"

    by: IntProperty(name="By", description="Places upwards", default=1)

    def run(self, context: bpy.types.Context) -> None:
        material = active_material(context)
        layers = material.texgan_stack
        target = max(0, min(layers.active + self.by, len(layers.layers) - 1))
        layers.layers.move(layers.active, target)
        layers.active = target
        stack.rebuild(material)


CLASSES = (AddStackLayer, RemoveStackLayer, MoveStackLayer)
