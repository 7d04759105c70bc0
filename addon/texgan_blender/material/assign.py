"""Giving objects and faces a material, so that nothing else changes and nothing is lost."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ..data.meshes import faces_with, read
from ..engine import api
from ..placement import fitting
from . import materials, nodes, record


@dataclass(frozen=True, eq=False)
class Spot:
    """The faces of one slot of an object, or else those that were selected in edit mode."""

    obj: bpy.types.Object
    slot: int
    selection: Any = None

    @property
    def faces(self) -> Any:
        if self.selection is not None:
            return self.selection
        if self.obj.type != "MESH":
            return np.zeros(0, bool)
        return _slot_numbers(self.obj) == self.slot

    @property
    def material(self) -> Any:
        """The material that all its faces have now, or None."""
        slots = self.obj.material_slots
        numbers = (
            {self.slot} if self.selection is None else set(_slot_numbers(self.obj)[self.selection].tolist())
        )
        found = {slots[number].material if number < len(slots) else None for number in numbers}
        return found.pop() if len(found) == 1 else None


def _slot_numbers(obj: bpy.types.Object) -> Any:
    numbers = read(obj.data.polygons, "material_index", dtype=np.int32)
    return numbers.clip(0, max(0, len(obj.material_slots) - 1))


def placement_for(spot: Spot, asked: str, info: api.ModelInfo | None) -> str:
    """`asked` is a placement, "AUTO", or "KEEP": the user's earlier choice, and failing that "AUTO"."""
    if asked not in ("AUTO", "KEEP"):
        if obstacle := fitting.obstacle(spot.obj, asked):
            raise api.TexganError(obstacle)
        return asked
    made = spot.material.texgan if record.is_ours(spot.material) else None
    if asked == "KEEP" and made and made.overruled and not fitting.obstacle(spot.obj, made.placement):
        return str(made.placement)
    return fitting.choose(spot.obj, spot.faces, bool(info and info.harmonics), bool(info and info.grain))


def covers(spots: Sequence[Spot], material: bpy.types.Material) -> bool:
    """Whether changing `material` would change nothing outside the spots."""
    by_owner = defaultdict(list)  # faces that were selected belong to the mesh, and a slot to the object
    for spot in spots:
        by_owner[spot.obj if spot.selection is None else spot.obj.data].append(spot)
    for obj in fitting.wearers(material):
        own = by_owner[obj] + by_owner[obj.data]
        if obj.type != "MESH":
            outside = not own
        else:
            inside = np.any([spot.faces for spot in own], 0)
            outside = (faces_with(obj, material) & ~inside).any()
        if outside and obj.users:
            return False
    return True


def give(
    placed: Sequence[tuple[Spot, str]], material_for: Callable[[list[Spot], str], Any], asked: str
) -> list[str]:
    """In object mode. Spots with the same placement share a material. Returns what the user is told."""
    together: dict[str, list[Spot]] = defaultdict(list)
    for spot, placement in placed:
        together[placement].append(spot)
    replaced = dict.fromkeys(spot.material for spot, _ in placed if spot.selection is None)
    said: list[str] = []
    for placement, spots in together.items():
        material = material_for(spots, placement)
        objects = list(dict.fromkeys(spot.obj for spot in spots))
        said += _put(spots, material)
        for obj in objects:
            fitting.fit(obj)
        if material.library:
            continue
        if asked != "KEEP":
            material.texgan.overruled = asked != "AUTO"
        material.texgan.skewed = any(map(fitting.is_skewed, fitting.wearers(material)))
        nodes.wire(material, nodes.images_of(material))
    return [*said, *(materials.keep(old) for old in replaced if old)]


def _put(spots: Sequence[Spot], material: bpy.types.Material) -> list[str]:
    """Assign the material. Returns what the user is told."""
    whole = [spot for spot in spots if spot.selection is None]
    for spot in spots:
        if spot.selection is not None and (faces_with(spot.obj, material) != spot.selection).any():
            _put_on_faces(spot.obj, material, spot.selection)
    objects = list(dict.fromkeys(spot.obj for spot in whole))
    separated = _separate(objects) if material.texgan.placement != "TILE" else []
    chosen = set(objects)
    shared = {obj.data for obj in bpy.data.objects if obj.users and obj not in chosen}
    for spot in whole:
        obj = spot.obj
        old = spot.material
        if not obj.material_slots:
            obj.data.materials.append(None)
        slot = obj.material_slots[spot.slot]
        if obj.data in shared and old != material:
            slot.link = "OBJECT"  # so that its linked duplicates stay as they are
        slot.material = material
    unused = [s.obj for s in whole if s.obj.type == "MESH" and s.obj.data.polygons and not s.faces.any()]
    return [
        _about(separated, "Linked duplicates need other UVs, so there is a mesh of its own now for {}."),
        _about(unused, "No face of {} uses the active slot. Assign some, and press Refit."),
    ]


def _separate(objects: Sequence[Any]) -> list[Any]:
    """Copy the meshes that these objects share with others that need other UVs. Returns who got a copy."""
    chosen = set(objects)
    taken = {o.data for o in bpy.data.objects if o.users and o not in chosen and fitting.materials_of(o)}
    alike = defaultdict(list)
    for obj in objects:
        alike[(obj.data, *np.round(fitting.shape_of(obj), 3).tolist())].append(obj)
    separated = []
    for (data, *_), group in alike.items():
        if data in taken:
            copy = data.copy()
            for obj in group:
                obj.data = copy
            separated += group
        taken.add(data)
    return separated


def _about(objects: Sequence[Any], sentence: str) -> str:
    """One sentence for any number of objects, or "" for none."""
    if not objects:
        return ""
    more = f" and {len(objects) - 1} more" if len(objects) > 1 else ""
    return sentence.format(f"{objects[0].name!r}{more}")


def _put_on_faces(obj: bpy.types.Object, material: bpy.types.Material, selection: Any) -> None:
    mesh = obj.data
    numbers = _slot_numbers(obj)
    if not mesh.materials and not selection.all():
        mesh.materials.append(None)  # for the other faces
    had = [slot.material for slot in obj.material_slots]
    if material not in had:
        mesh.materials.append(material)
    numbers[selection] = obj.active_material_index = had.index(material) if material in had else len(had)
    mesh.polygons.foreach_set("material_index", numbers)
