"""An object as it will be baked: its faces, materials and unwrap. The object itself is not changed."""

import math
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..data.meshes import corners_of, read
from ..engine import api
from ..material import nodes
from ..placement import uv_maps
from . import packing, unwrap
from .layout import Layout
from .scratch import Scratch

MAX_TILES, MAX_TEXELS = 64, 16 * 4096**2
_SIDES = (512, 4096)  # of a size that is left to us
_USUAL_FILL = 0.6  # the share of its square that an unwrap covers
_TOO_BLURRY = 0.4  # of the texel density that a new unwrap would have
_UNWRAP = "Unwrap"
_ANIMATING = {"ARMATURE", "CLOTH", "SOFT_BODY"}  # modifiers that are never applied


@dataclass(frozen=True)
class Options:
    size: int  # 0 keeps the materials' sharpness
    density: float  # texels for each of the scene's units; 0 for what one map gives
    unwrap: str  # "AUTO", "OWN" or "NEW"
    unique: bool


class Target:
    """Raises a `TexganError` if the object cannot be baked. `mixtures` is empty if it has nothing to bake."""

    def __init__(
        self, context: bpy.types.Context, obj: bpy.types.Object, options: Options, scratch: Scratch
    ) -> None:
        self.obj = obj
        self.options = options
        self._scratch = scratch
        self.notes: list[str] = []
        self.is_remade = False  # whether `draft` has other faces than the object's mesh
        self.is_new_unwrap = False
        self._is_cut = False
        self._scale = np.abs(obj.matrix_world.to_scale()).clip(1e-9)
        self.matrix = obj.matrix_world @ Matrix.Diagonal((*(1 / self._scale), 1))
        self.draft: Any = scratch.add(obj.copy())
        self.draft.data = scratch.add(obj.data.copy())
        self.draft.animation_data_clear()
        self.draft.pop("texgan_state", None)  # or it would be refitted like an object of the artist's
        self.draft.hide_viewport = False
        for modifier in self.draft.modifiers:
            modifier.show_viewport = modifier.show_render
        self._evaluate(context)
        self.mixtures = {material: scratch.mixture(material, material.name) for material in self.sources}
        for mixture in self.mixtures.values():
            mixture.check_view_independence()
        if not self.mixtures:
            return
        self.area = float(self._faces(self.evaluated, self.chosen).areas.sum())
        if not self.area > 1e-12 or not math.isfinite(self.area):
            raise api.TexganError(f"{obj.name!r} cannot be unwrapped, since its faces have no area.")
        self.side = options.size or self._side_for_sharpness()
        self._check_tile_count(self.area * (options.density / self.side) ** 2)
        self._choose_unwrap(context)

    def faces_with(self, material: bpy.types.Material) -> Any:
        """For each face of `evaluated`, whether it shows that material."""
        return np.array([one == material for one in self.materials])[
            _slot_numbers(self.evaluated, self.materials)
        ]

    def triangles(self, chosen: Any) -> Any:
        """[triangles, 3]: the corners of those faces of `evaluated`."""
        return _triangles(self.evaluated, chosen)

    def _evaluate(self, context: bpy.types.Context) -> None:
        """Set `evaluated`, the draft with its modifiers and scale applied, and what depends on it."""
        self.evaluated, self.materials, self._has_instances = self._result(context)
        self.evaluated.transform(Matrix.Diagonal((*self._scale, 1)))
        self.chosen = _faces_to_bake(self.evaluated, self.materials)
        numbers = np.unique(_slot_numbers(self.evaluated, self.materials)[self.chosen])
        self.sources = list(dict.fromkeys(self.materials[number] for number in numbers))

    def _result(self, context: bpy.types.Context) -> tuple[Any, list[Any], bool]:
        """The draft's evaluated mesh, its slots' materials, and whether its nodes make instances too."""
        objects = context.scene.collection.objects
        objects.link(self.draft)
        try:
            self.draft.update_tag()
            graph = context.evaluated_depsgraph_get()
            result = self.draft.evaluated_get(graph)
            mesh = self._scratch.add(
                bpy.data.meshes.new_from_object(result, preserve_all_data_layers=True, depsgraph=graph)
            )
            materials = [slot.material and slot.material.original for slot in result.material_slots]
            has_nodes = any(modifier.type == "NODES" for modifier in self.draft.modifiers)
            instanced = has_nodes and any(
                one.is_instance and one.parent.original == self.draft for one in graph.object_instances
            )
        finally:
            objects.unlink(self.draft)
        for _ in materials[len(mesh.materials) :]:
            mesh.materials.append(None)
        materials += list(mesh.materials)[len(materials) :]
        for number, material in enumerate(materials):
            mesh.materials[number] = material
        return mesh, materials, instanced

    def _choose_unwrap(self, context: bpy.types.Context) -> None:
        if self._nodes_set_a_material(context):
            self._apply_modifiers(context)
        if self._take_own_unwrap():
            return
        if self.options.unwrap == "OWN":
            raise api.TexganError(
                f"No UV map of {self.obj.name!r} is free of overlaps after its modifiers. "
                "Unwrap it, or let the bake make an unwrap."
            )
        if not self._make_unwrap(context) and self.draft.modifiers:
            self._apply_modifiers(context)
            self._make_unwrap(context)
        if not self.is_new_unwrap:
            raise api.TexganError(
                f"{self.obj.name!r} cannot be unwrapped without overlaps. "
                "Remove its doubled or twisted faces, or unwrap it yourself."
            )
        self.notes.append(f"{self.obj.name!r} has a new UV map, {self.unwrap!r}.")

    def _take_own_unwrap(self) -> bool:
        mesh = self.draft.data
        options = self.options
        length = max(
            np.ptp(read(self.evaluated.vertices, "co", 3), axis=0).max(), math.sqrt(self.area / _USUAL_FILL)
        )
        least = max(_TOO_BLURRY / length, options.density / self.side) if options.unwrap == "AUTO" else 0
        names = sorted(uv_maps.users_maps(mesh), key=lambda name: name != uv_maps.users_map(mesh))
        for name in names if options.unwrap != "NEW" else ():
            if (found := self._layout(name)) and found.density() >= least and self._holds(len(found.tiles)):
                self.unwrap = name
                self.layout = found
                return True
        return False

    def _make_unwrap(self, context: bpy.types.Context) -> bool:
        """On the draft's own mesh. False if its modifiers then make faces that have no UVs to themselves."""
        mesh = self.draft.data
        chosen = _faces_to_bake(mesh, [slot.material for slot in self.draft.material_slots])
        if not chosen.any() or (uv := self._new_coordinates(context, mesh, chosen)) is None:
            return False
        mesh = self.draft.data  # which cutting may have replaced
        chosen = _faces_to_bake(mesh, [slot.material for slot in self.draft.material_slots])
        theirs = uv_maps.users_map(mesh)
        whole = uv_maps.coordinates(mesh, theirs) if theirs else np.zeros((len(mesh.loops), 2))
        whole[corners_of(mesh, chosen)] = uv
        if not (made := mesh.uv_layers.new(name=_UNWRAP, do_init=False)):
            raise api.TexganError(
                f"{self.obj.name!r} needs an unwrap, and has no room for a UV map. Remove one."
            )
        name = made.name
        made.data.foreach_set("uv", whole.astype(np.float32).ravel())
        self._evaluate(context)
        if not (found := self._layout(name)):
            mesh.uv_layers.remove(mesh.uv_layers[name])
            return False
        self._check_tile_count(len(found.tiles))
        self.unwrap = name
        self.layout = found
        self.is_new_unwrap = True
        return True

    def _new_coordinates(self, context: bpy.types.Context, mesh: Any, chosen: Any) -> Any:
        """For the corners of the faces to bake: in one square if that is sharp enough, else on UDIM tiles."""
        wanted = self.options.density / self.side
        scale = Matrix.Diagonal((*self._scale, 1))
        faces = uv_maps.faces_of(mesh, scale).only(chosen)
        if (uv := unwrap.projected(context, faces)) is None:
            return None
        if self.area * wanted**2 < 1:
            if (packed := packing.in_one_square(faces, uv, self.side)) is None:
                raise api.TexganError(
                    f"{self.obj.name!r} has too many UV islands for {self.side} pixels. Give a larger size."
                )
            if _density(mesh, chosen, faces, packed) >= wanted:
                return packed
        longest = packing.USABLE / wanted
        if np.linalg.norm(faces.sides, axis=1).max() > longest and not self._is_cut:
            self._apply_modifiers(context)
            mesh = self.draft.data
            self._is_cut = True
            unwrap.cut_large_faces(mesh, _faces_to_bake(mesh, self.materials), self._scale, longest)
            self.notes.append(f"The largest faces of {self.obj.name!r} were cut, to fit on UDIM tiles.")
            return self._new_coordinates(context, mesh, _faces_to_bake(mesh, self.materials))
        return packing.on_tiles(faces, uv * wanted / _density(mesh, chosen, faces, uv), self.side)

    def _layout(self, name: str) -> Layout | None:
        """That UV map after the modifiers, if each face that is baked has a place of its own in it."""
        mesh = self.evaluated
        if name not in mesh.uv_layers:
            return None
        corners = self.triangles(self.chosen)
        points = read(mesh.vertices, "co", 3).astype(float)[read(mesh.loops, "vertex_index", dtype=np.int32)]
        found = Layout(points[corners], uv_maps.coordinates(mesh, name)[corners])
        return found if found.is_unique() else None

    def _nodes_set_a_material(self, context: bpy.types.Context) -> bool:
        """Whether geometry nodes would keep showing a material that the baked one replaces in the slots."""
        if not any(modifier.type == "NODES" for modifier in self.draft.modifiers):
            return False
        worn = [slot.material for slot in self.draft.material_slots]
        for slot in self.draft.material_slots:
            slot.material = None
        mesh, materials, _ = self._result(context)
        for slot, material in zip(self.draft.material_slots, worn, strict=True):
            slot.material = material
        return bool(_faces_to_bake(mesh, materials).any())

    def _apply_modifiers(self, context: bpy.types.Context) -> None:
        name = self.obj.name
        if self.is_remade:
            return
        if self.obj.data.shape_keys or any(modifier.type in _ANIMATING for modifier in self.draft.modifiers):
            raise api.TexganError(
                f"{name!r} needs new faces for a unique unwrap, which would break its animation. "
                "Apply the modifiers that make faces, such as Mirror, or lower the density."
            )
        if self._has_instances:
            raise api.TexganError(
                f"The geometry nodes of {name!r} make instances, which have no UVs of their own. "
                "End them with Realize Instances."
            )
        mesh, materials, _ = self._result(context)
        self.draft.modifiers.clear()
        self.draft.data = mesh
        for slot, material in zip(self.draft.material_slots, materials, strict=True):
            slot.link = "DATA"
            slot.material = material
        self.is_remade = True
        self._evaluate(context)

    def _faces(self, mesh: Any, chosen: Any) -> Any:
        return uv_maps.faces_of(mesh, Matrix()).only(chosen)

    def _holds(self, tiles: float) -> bool:
        return tiles <= MAX_TILES and tiles * self.side**2 <= MAX_TEXELS

    def _check_tile_count(self, tiles: float) -> None:
        if not self._holds(tiles):
            raise api.TexganError(
                f"At that density {self.obj.name!r} needs {math.ceil(tiles)} or more UDIM tiles of "
                f"{self.side} pixels, and the limit is {min(MAX_TILES, MAX_TEXELS // self.side**2)}. "
                "Lower the density, or split the object."
            )

    def _side_for_sharpness(self) -> int:
        """The power of two that keeps the chosen density, or else that of the materials."""
        density = self.options.density or max(map(self._sharpness, self.sources))
        side = math.sqrt(self.area / _USUAL_FILL) * density
        rounding = math.ceil if self.options.density else round
        return int(np.clip(2 ** rounding(math.log2(max(1, side))), *_SIDES))

    def _sharpness(self, material: Any) -> float:
        made = material.texgan
        pixels = max((image.size[0] for image in nodes.images_of(material).values()), default=0)
        if made.placement == "BAKED":
            return float(pixels / math.sqrt(self.area / _USUAL_FILL))
        return float(
            pixels / api.atlas_shape(made.variants)[1] / (made.tile[0] * material.texgan_adjust.scale)
        )


def _slot_numbers(mesh: Any, materials: list[Any]) -> Any:
    return read(mesh.polygons, "material_index", dtype=np.int32).clip(0, max(0, len(materials) - 1))


def _faces_to_bake(mesh: Any, materials: list[Any]) -> Any:
    ours = [bool(material and material.texgan.version) for material in materials or [None]]
    return np.array(ours)[_slot_numbers(mesh, materials)]


def _triangles(mesh: Any, chosen: Any) -> Any:
    mesh.calc_loop_triangles()
    kept = chosen[read(mesh.loop_triangles, "polygon_index", dtype=np.int32)]
    return read(mesh.loop_triangles, "loops", 3, np.int32)[kept]


def _density(mesh: Any, chosen: Any, faces: Any, uv: Any) -> float:
    """Of `uv`, which like `faces` holds only the chosen faces' corners."""
    corners = (corners_of(mesh, chosen).cumsum() - 1)[_triangles(mesh, chosen)]
    return Layout(faces.points[corners], uv[corners]).density()
