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
        """The one that all its faces have now, or None."""
        slots = self.obj.material_slots
        numbers = (
            {self.slot} if self.selection is None else set(_slot_numbers(self.obj)[self.selection].tolist())
        )
        found = {slots[number].material if number < len(slots) else None for number in numbers}
        return found.pop() if len(found) == 1 else None


def _slot_numbers(obj: bpy.types.Object) -> Any:
    numbers = read(obj.data.polygons, "material_index", dtype=np.int32)
    return numbers.clip(0, max(0, len(obj.material_slots) - 1))


def placement_for(spot: Spot, asked: str, patterned: bool) -> str:
    """`asked` is a placement, "AUTO", or "KEEP": the user's earlier choice, and failing that "AUTO"."""
    if asked not in ("AUTO", "KEEP"):
        if obstacle := fitting.obstacle(spot.obj, asked):
            raise api.TexganError(obstacle)
        return asked
    made = spot.material.texgan if record.is_ours(spot.material) else None
    if asked == "KEEP" and made and made.overruled and not fitting.obstacle(spot.obj, made.placement):
        return str(made.placement)
    return fitting.choose(spot.obj, spot.faces, patterned)


def covers(spots: Sequence[Spot], material: bpy.types.Material) -> bool:
    """Whether changing `material` would change nothing outside the spots."""
    for obj in fitting.wearers(material):
        own = [
            spot
            for spot in spots
            if spot.obj == obj or (spot.selection is not None and spot.obj.data == obj.data)
        ]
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
    said: list[str] = []
    for placement, spots in together.items():
        material = material_for(spots, placement)
        if asked != "KEEP":
            material.texgan.overruled = asked != "AUTO"
        for spot in spots:
            said += _put(spot, material, spots)
        for obj in dict.fromkeys(spot.obj for spot in spots):
            fitting.fit(obj)
        skewed = any(map(fitting.is_skewed, fitting.wearers(material)))
        if skewed != material.texgan.skewed:
            material.texgan.skewed = skewed
            nodes.wire(material, nodes.images_of(material))
    return list(dict.fromkeys(said))


def _put(spot: Spot, material: bpy.types.Material, company: Sequence[Spot]) -> list[str]:
    obj, old, said = spot.obj, spot.material, []
    if spot.selection is not None:
        if old != material or (faces_with(obj, material) != spot.selection).any():
            _put_on_faces(obj, material, spot.selection)
        return []
    twins = [other for other in fitting.users_of(obj.data) if other != obj]
    alike = [s.obj for s in company if np.allclose(fitting.shape_of(s.obj), fitting.shape_of(obj), atol=1e-3)]
    others = [twin for twin in twins if twin not in alike]
    chosen = [spot.obj for spot in company]
    if material.texgan.placement != "TILE" and any(o in chosen or fitting.materials_of(o) for o in others):
        obj.data, others = obj.data.copy(), []
        said.append(f"{obj.name!r} has a mesh of its own now, since its linked duplicates need other UVs.")
    if not obj.material_slots:
        obj.data.materials.append(None)
    slot = obj.material_slots[spot.slot]
    if others and old != material:
        slot.link = "OBJECT"  # so that its linked duplicates stay as they are
    slot.material = material
    if obj.type == "MESH" and obj.data.polygons and not spot.faces.any():
        said.append(f"No face of {obj.name!r} uses its active slot. Assign some, and press Refit.")
    if old and old != material:
        said.append(materials.keep(old))
    return said


def _put_on_faces(obj: bpy.types.Object, material: bpy.types.Material, selection: Any) -> None:
    mesh, numbers = obj.data, _slot_numbers(obj)
    if not mesh.materials and not selection.all():
        mesh.materials.append(None)  # for the other faces
    had = [slot.material for slot in obj.material_slots]
    if material not in had:
        mesh.materials.append(material)
    numbers[selection] = obj.active_material_index = had.index(material) if material in had else len(had)
    mesh.polygons.foreach_set("material_index", numbers)
