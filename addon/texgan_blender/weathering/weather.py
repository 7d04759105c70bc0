"""Weather, which ages the selection with a preset; renewing its masks; and the user's own presets."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty, StringProperty

from ..data.meshes import faces_with
from ..engine import api
from ..interface.operating import Operator
from ..material import materials, targets
from ..material.record import active_material, is_ours
from . import changes, presets, settings, stack
from .changes import Change
from .stepwise import Steps, Stepwise

_FULL_SIZE = 5.0  # metres across; a smaller object gets smaller patches
_LEAST_SIZE = 0.05


def _selection(only_active: bool) -> dict[Any, list[Any]]:
    """Our materials on the selected objects, and the objects that have each."""
    found = defaultdict(list)
    for obj in targets.selected_surfaces(bpy.context):
        worn = [obj.active_material] if only_active else [slot.material for slot in obj.material_slots]
        for material in filter(is_ours, dict.fromkeys(worn)):
            is_unused = obj.type == "MESH" and not obj.modifiers and not faces_with(obj, material).any()
            if not is_unused:
                found[material].append(obj)
    if not found:
        refused = next(filter(None, map(targets.refusal, bpy.context.view_layer.objects.selected)), "")
        raise api.TexganError(refused or "No selected surface has a TexGAN material. Generate one first.")
    return found


def _with_trait(material: bpy.types.Material, values: presets.Values) -> presets.Values | None:
    """A trait layer that names no trait takes the one that ages the model. None if there is no such trait.

    Its value then counts towards the older end.
    """
    info = materials.info_of(material)
    if not info or changes.trait_obstacle(material):
        return None
    if name := values.get("trait"):
        return values if name in (trait.name for trait in info.traits) else None
    trait = max(info.traits, key=lambda trait: abs(trait.wear), default=None)
    value = values.get("trait_value", 1.0)
    return values | {"trait": trait.name, "trait_value": value * (trait.wear or 1)} if trait else None


def _change(material: Any, objects: list[Any], asked: presets.Preset | None) -> tuple[Change, str]:
    """Layers that the user has added or painted stay. Returns the preset's name too."""
    info, layers = materials.info_of(material), material.texgan_stack.layers
    kind = material.texgan.model, info.category if info else ""
    preset = asked or presets.suited_to(*kind)
    change = Change(material, objects)
    for number, layer in enumerate(layers):
        is_replaced = layer.preset == preset.key if preset.on_top else layer.preset
        if is_replaced and not (layer.paint or layer.attribute):
            change.removed.append(number)
    painted = {layer.name for layer in change.kept if layer.preset == preset.key}
    for values in preset.layers_for(*kind):
        resolved = _with_trait(material, values) if values["kind"] == "TRAIT" else values
        if resolved and resolved.get("name") not in painted:
            change.added.append(resolved | {"preset": preset.key})
    if not layers:
        change.settings["size"] = np.clip(changes.size_of(objects) / _FULL_SIZE, _LEAST_SIZE, 1)
    return change, preset.name


class Weather(Stepwise):
    bl_idname = "texgan.weather"
    bl_label = "Weather"
    bl_description = (
        "Age the selected objects with the preset's layers, placed by their shapes and surroundings. "
        "Layers that you have added or painted stay"
    )

    preset: StringProperty(
        name="Preset", description="A preset's name. Without one, the panel's is used", options={"SKIP_SAVE"}
    )
    age: FloatProperty(
        name="Age", description="From 0 for new to 1 for long neglected", default=0.5, options={"SKIP_SAVE"}
    )

    def steps(self) -> Steps[list[str]]:
        if not 0 <= self.age <= 1:
            raise api.TexganError(f"The age {self.age:g} is out of range. Give one from 0 to 1.")
        name = self.preset or bpy.context.scene.texgan_weather.preset
        asked = None if name == settings.AUTOMATIC else presets.find(name)
        planned, said = [], []
        for material, objects in _selection(only_active=bool(asked and not asked.on_top)).items():
            change, label = _change(material, objects, asked)
            if self.properties.is_property_set("age"):
                change.settings["age"] = self.age
            planned.append(change)
            replaced = f", in place of {len(change.removed)} earlier layers" if change.removed else ""
            said.append(f"{material.name}: {label.lower()}{replaced}.")
        return [*said, *(yield from changes.carry_out(planned, renew_masks=True))]


class RenewMasks(Stepwise):
    bl_idname = "texgan.renew_masks"
    bl_label = "Renew masks"
    bl_description = (
        "Measure again all the objects that share the selection's weathered materials, after you have "
        "moved, edited or added something"
    )

    def steps(self) -> Steps[list[str]]:
        worn = changes.wearers()
        planned = [Change(one, worn[one]) for one in _selection(only_active=False) if one.texgan_stack.layers]
        if not planned:
            raise api.TexganError("No selected object has layers. Press Weather, or add a layer.")
        for change in planned:
            for number, layer in enumerate(change.kept):
                values = {"kind": layer.kind, "trait": layer.trait, "trait_value": layer.trait_value}
                with suppress(api.TexganError):  # the model has no such trait now, so the layer stays hidden
                    if stack.is_stale(change.material, layer) and (
                        job := changes.job_for(change.material, values)
                    ):
                        change.refreshed[number] = job
        yield from changes.carry_out(planned, renew_masks=True)
        return ["The masks are renewed."]


class SavePreset(Operator):
    bl_idname = "texgan.save_weather_preset"
    bl_label = "Save preset"
    bl_description = "Keep the active material's layers as a preset of your own, without any paint"

    name: StringProperty(name="Name", description="The preset's name")
    replace: BoolProperty(
        name="Replace", description="Write over a preset of yours that has this name", options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("The active material has no layers")
        material = active_material(context)
        return bool(material and material.texgan_stack.layers)

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        return set(context.window_manager.invoke_props_dialog(self))

    def run(self, context: bpy.types.Context) -> None:
        if presets.path_for(self.name).exists() and not self.replace:
            raise api.TexganError(f"You have a preset {self.name!r}. Choose another name, or tick Replace.")
        layers = active_material(context).texgan_stack
        path = presets.save(
            self.name, [presets.values_of(one, layers.metres_per_unit) for one in layers.layers]
        )
        context.scene.texgan_weather.preset_name = path.stem
        self.tell("weather", [f"The preset is saved as {path}."])


CLASSES = (Weather, RenewMasks, SavePreset)
