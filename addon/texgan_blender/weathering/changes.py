"""Changing stacks in two phases: all that can fail or takes time comes first, and touches nothing."""

import time
from collections import defaultdict
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data.units import metres_per_unit
from ..engine import api
from ..material import materials, targets
from ..material.record import LIFE_SIZE, is_ours
from ..models import gallery
from ..tasks import background, preferences
from . import lookup, masks, presets, record, stack, tiles
from .presets import Values
from .stepwise import Steps, described

_LARGEST_TRAIT_TILE = 4096


@dataclass
class Change:
    """What is to happen to one material on some objects. If others wear it too, these get a copy."""

    material: Any
    objects: list[Any]
    removed: list[int] = field(default_factory=list)
    added: list[Values] = field(default_factory=list)
    refreshed: dict[int, api.BakeJob] = field(default_factory=dict)  # layers that get a new tile, by number
    settings: Values = field(default_factory=dict)  # of the stack

    @property
    def kept(self) -> list[Any]:
        layers = self.material.texgan_stack.layers
        return [layer for number, layer in enumerate(layers) if number not in self.removed]


def wearers() -> dict[Any, list[Any]]:
    """The objects that have each of our materials, in one pass over the file."""
    found = defaultdict(list)
    for obj in (obj for obj in bpy.data.objects if obj.users and not targets.refusal(obj)):
        for material in filter(is_ours, dict.fromkeys(slot.material for slot in obj.material_slots)):
            found[material].append(obj)
    return found


def trait_obstacle(material: bpy.types.Material) -> str:
    """Why the material cannot be generated again at another value of a trait, or ""."""
    if material.texgan.placement not in LIFE_SIZE:
        return f"{material.name!r} is baked, or on plain UVs. Use a material that is laid at life size."
    if not materials.info_of(material):
        return f"The model {material.texgan.model!r} is not in the gallery. Import it first."
    job = materials.job_of(material)
    if job.blend.mask or any(isinstance(value, Path) for value in job.traits.values()):
        return f"{material.name!r} follows a painted map. Paint the trait there instead."
    if max(job.size) // job.detail * api.atlas_shape(job.variants)[1] > _LARGEST_TRAIT_TILE:
        return f"{material.name!r} is too large to generate twice. Generate it at a smaller size."
    return ""


def _checked_trait(model: str, values: Values) -> dict[str, float]:
    name, known = values.get("trait", ""), [trait.name for trait in gallery.entries()[model].info.traits]
    if name not in known:
        remedy = f"Choose from: {', '.join(known)}." if known else "It has none."
        raise api.TexganError(f"The model {model!r} has no trait {name!r}. {remedy}")
    return {name: values.get("trait_value", 1.0)}


def job_for(material: bpy.types.Material, values: Values) -> api.BakeJob | None:
    """The job that generates a layer's tile, or None if it has none."""
    if values["kind"] == "MATERIAL":
        model = values.get("model", "")
        entry = gallery.entries().get(model)
        if not entry or entry.info.tiles:
            raise api.TexganError(f"The gallery has no material {model!r}. Import it, or name another model.")
        job = tiles.job_for(model, entry.info, bpy.context.scene.texgan.seed)
        return replace(job, traits={**_checked_trait(model, values)}) if values.get("trait") else job
    if values["kind"] != "TRAIT":
        return None
    if obstacle := trait_obstacle(material):
        raise api.TexganError(obstacle)
    model = material.texgan.model
    traits = _checked_trait(model, values)
    return tiles.job_with_traits(materials.job_of(material), gallery.entries()[model].info, traits)


def _generate(job: api.BakeJob) -> Generator[float, None, tiles.Tile]:
    with background.starting("bake") as task:
        task.start_bake(
            preferences.torch_python(), replace(job, out=task.folder, device=preferences.device())
        )
    try:
        while not task.ended:
            yield task.done
            time.sleep(0.02)
            task.poll()
        if not task.result:
            raise api.TexganError(task.error)
        return tiles.from_files(job, task.result["files"])
    finally:
        background.close("bake")


def _sharing_an_atlas(changes: list[Change]) -> tuple[list[Any], list[Any]]:
    """The objects to measure, and the other materials that must read the new atlas.

    An object has one place in one atlas, and a material reads one atlas. So an object brings along its other
    weathered materials, and they bring their other objects.
    """
    worn = wearers()
    changed = {(change.material, obj) for change in changes for obj in change.objects}
    objects = dict.fromkeys(obj for change in changes for obj in change.objects)
    waiting, others = list(objects), []
    while waiting:
        obj = waiting.pop()
        for material in filter(is_ours, (slot.material for slot in obj.material_slots)):
            if material.texgan_stack.masks and (material, obj) not in changed and material not in others:
                others.append(material)
                waiting += [wearer for wearer in worn[material] if wearer not in objects]
                objects |= dict.fromkeys(worn[material])
    return [obj for obj in objects if obj.type != "META"], others  # metaballs take no modifiers


def carry_out(changes: list[Change], renew_masks: bool) -> Steps[list[str]]:
    """Returns what the user is told."""
    jobs = [[job_for(change.material, values) for values in change.added] for change in changes]
    for change, its_jobs in zip(changes, jobs, strict=True):
        had = {layer.colour_image.get(tiles.JOB) for layer in change.kept if layer.colour_image}
        images = {tiles.key_of(job) for job in its_jobs if job} - had
        stack.check_room(change.material, change.kept, len(change.added), len(images))
    atlas = None
    others: list[Any] = []
    if renew_masks:
        objects, others = _sharing_an_atlas(changes)
        measuring = masks.bake(objects, bpy.context.scene.texgan_weather.mask_density)
        atlas = yield from described("Measuring the shapes", measuring)
    generated = []
    wanted = [*jobs, *(change.refreshed.values() for change in changes)]
    for job in {tiles.key_of(job): job for some in wanted for job in some if job}.values():
        if not tiles.find(job):
            label = gallery.label_of(job.model).lower()
            generated.append((yield from described(f"Generating {label}", _generate(job))))

    for tile in generated:
        tile.install()
    said, unused, worn = [], [], wearers()
    with record.editing():
        for change, its_jobs in zip(changes, jobs, strict=True):
            said.append(_set_apart(change, worn[change.material]))
            unused += _apply(change, its_jobs)
        touched = list(dict.fromkeys([*(change.material for change in changes), *others]))
        image = atlas and atlas.install()
        for material in touched:
            if image:
                unused.append(material.texgan_stack.masks)
                material.texgan_stack.masks = image
            stack.rebuild(material)
    stack.discard(unused)
    return said


def _set_apart(change: Change, all_wearers: list[Any]) -> str:
    """Give the change's objects a copy of the material, if others have it too."""
    old, inside = change.material, set(change.objects)
    outside = {obj.data for obj in all_wearers if obj not in inside}
    if not outside:
        return ""
    change.material = materials.copy(old)
    for obj in change.objects:
        for slot in (slot for slot in obj.material_slots if slot.material == old):
            if obj.data in outside:
                slot.link = "OBJECT"  # so that its linked duplicates stay as they are
            slot.material = change.material
    return f"{old.name!r} is on other objects too, so the selected ones have a copy."


def _apply(change: Change, jobs: list[api.BakeJob | None]) -> list[Any]:
    """Returns the images that may now be unused."""
    material = change.material
    unused: list[Any] = []
    for number, job in change.refreshed.items():
        layer = material.texgan_stack.layers[number]
        unused += record.images_of(layer).values()
        tint = np.divide(layer.colour, layer.colour_image[tiles.MEANS]) if layer.colour_image else 1
        show_tile(material, layer, job)
        layer.colour = tint * np.array(layer.colour_image[tiles.MEANS])
    unused += stack.remove(material, change.removed)
    for name, value in change.settings.items():
        setattr(material.texgan_stack, name, value)
    for values, its_job in zip(change.added, jobs, strict=True):
        add_layer(material, values, its_job)
    return unused


def add_layer(material: bpy.types.Material, values: Values, job: api.BakeJob | None) -> Any:
    """On top. The job's images must be in the file. The caller rebuilds the nodes."""
    layers, scene = material.texgan_stack, bpy.context.scene
    if not layers.layers:
        layers.version = record.VERSION
        layers.metres_per_unit = metres_per_unit(scene)
    layer = layers.layers.add()
    layers.active = len(layers.layers) - 1
    layer.seed = layers.active
    if job:
        show_tile(material, layer, job)
        layer.colour = layer.colour_image[tiles.MEANS]
        layer.roughness = layer.normal_image[tiles.MEANS][0]
    for name, value in (presets.defaults() | values).items():
        setattr(layer, name, value / layers.metres_per_unit if name in record.LENGTHS else value)
    layer.name = layer.name or (gallery.label_of(layer.model or layer.trait) or record.KINDS[layer.kind][0])
    return layer


def show_tile(material: bpy.types.Material, layer: Any, job: api.BakeJob) -> None:
    images = tiles.find(job)
    layer.colour_image, layer.normal_image = images["color"], images["normal"]
    layer.base_job = material.texgan.job
    if entry := gallery.entries().get(job.model):
        layer.tile = materials.life_size(bpy.context, job, entry.info)


def drop_masks(materials_without_layers: Iterable[Any]) -> list[Any]:
    """Take the atlas off them, and the modifier off objects that need it no more. Returns the atlases."""
    worn, atlases = wearers(), []
    for material in materials_without_layers:
        atlases.append(material.texgan_stack.masks)
        material.texgan_stack.masks = None
        for obj in worn[material]:
            if not any(slot.material and slot.material.texgan_stack.masks for slot in obj.material_slots):
                lookup.remove(obj)
                for name in masks.ANCHOR:
                    obj.pop(name, None)
    return atlases


def size_of(objects: list[Any]) -> float:
    """The diagonal of the largest, in metres."""
    largest = max(np.linalg.norm(obj.dimensions) for obj in objects)
    return float(largest) * metres_per_unit(bpy.context.scene)
