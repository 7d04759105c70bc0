"""The glTF files that are written: a material on a square, a level, and a level's loose meshes."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....base.arrays import Array
from ....base.grids import sampled
from ....base.progress import Notify
from ...writers.sheet import Part
from ..assets import Level, Material, MeshMaterial, Primitive
from ..surfaces import grid_triangles, surfaces_of
from .document import LINE_STRIP, Document
from .foreign import add_foreign, pack_foreign

_INSTANCING = "EXT_mesh_gpu_instancing"
_MOST_INSTANCED = 150_000_000  # triangles of one kind; past that, its far meshes are used


def write_material(material: Material) -> Path:
    document = Document(material.credit)
    mesh = _ground(document, material, np.zeros((2, 2)), repeats=True)
    half = math.radians(material.degrees) / 2
    turned = {"rotation": [0, math.sin(half), 0, math.cos(half)]} if half else {}
    document.add_root({"name": material.name, "mesh": mesh} | turned)
    path = material.folder / f"{material.name}.gltf"
    document.write(path)
    return path


def write_level(level: Level, notify: Notify) -> dict[str, Path]:
    """A scene for each tile, centred on its own origin. The first holds the water and roads of them all."""
    surfaces = surfaces_of(level, textured=True)
    files = pictures_of(surfaces)
    for part in level.parts:
        document, tile = Document(level.credit), _Tile(level, part)
        ground = Material(level.folder, level.name + part.label, part.files, False, tile.metres)
        document.add_root(
            {"name": ground.name, "mesh": _ground(document, ground, tile.heights, repeats=False)}
        )
        if part is level.parts[0]:
            _add_surfaces(document, level, surfaces, tile.middle)
        _add_instances(document, level, tile, notify)
        scene, buffer = level.path(f"{part.label}.gltf"), level.path(f"{part.label}.bin")
        document.write(scene, buffer)
        files |= {f"scene{part.label}": scene, f"buffer{part.label}": buffer}
    return files


def write_loose_meshes(level: Level) -> dict[str, Path]:
    """For an engine that builds the ground itself: the water and bridges in place, and the kit's props."""
    surfaces = surfaces_of(level, textured=True)
    files = pictures_of(surfaces) | write_own_meshes(level)
    placed, kit = Document(), Document()
    _add_surfaces(placed, level, surfaces, np.array([level.pixel[0], 0, level.pixel[1]]) / 2)
    for prop in level.props:
        for ending, meshes in (("", prop.near), ("_far", prop.far)):
            for variant, mesh in enumerate(meshes):
                name = f"{prop.kind}_{variant}{ending}"
                kit.add_root({"name": name, "mesh": kit.mesh(name, mesh)})
    for key, document in (("surfaces", placed), ("kit", kit)):
        if document.data:
            files[key] = level.path(f"_{key.capitalize()}.gltf")
            document.write(files[key])
    return files


def write_own_meshes(level: Level) -> dict[str, Path]:
    """Pack the user's meshes beside the level, as `mesh_<kind>`."""
    files = {}
    for prop in level.props:
        if prop.own:
            path = files[f"mesh_{prop.kind}"] = level.path(f"_Mesh_{prop.kind}.glb")
            pack_foreign(prop.own).write_glb(path)
    return files


def pictures_of(surfaces: Mapping[str, Primitive]) -> dict[str, Path]:
    return {
        f"{one.material.name}_color": one.material.color for one in surfaces.values() if one.material.color
    }


class _Tile:
    """The grid of one part's mesh. Neighbours take the same line of pixels for the edge that they share."""

    def __init__(self, level: Level, part: Part) -> None:
        window = part.window
        past = 0.5 if len(level.parts) == 1 else 0  # a lone mesh reaches the outer edge of its outer pixels
        spans = [(span.start - past, span.stop - 1 + past) for span in window.within(level.area)]
        shape = _mesh_shape(window.height, window.width, level.triangles)
        lines = [np.linspace(*span, count) for span, count in zip(spans, shape, strict=True)]
        raster = level.rasters.get("height")
        self.heights = level.in_metres(raster.grid(*lines)) if raster else np.zeros((2, 2))
        (north, south), (west, east) = spans
        self.metres = ((east - west) * level.pixel[0], (south - north) * level.pixel[1])
        self.middle = (
            np.array([(west + east + 1) * level.pixel[0], 0, (north + south + 1) * level.pixel[1]]) / 2
        )


def _mesh_shape(rows: int, columns: int, triangles: int) -> tuple[int, int]:
    """The vertices of a grid of at most that many triangles over a map of that many pixels."""
    shrink = min(1.0, math.sqrt(triangles / 2 / max(1, (rows - 1) * (columns - 1))))
    down = max(1, min(int((rows - 1) * shrink), triangles // 2))
    return down + 1, max(1, min(columns - 1, triangles // 2 // down)) + 1


def _ground(document: Document, material: Material, heights: Array, repeats: bool) -> int:
    """Its normals point straight up, since the normal map holds the whole slope and not just its detail."""
    rows, columns = heights.shape
    v, u = (values.ravel() for values in np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j])
    width, length = material.metres
    arrays = {
        "POSITION": np.stack([(u - 0.5) * width, heights.ravel(), (v - 0.5) * length], 1),
        "NORMAL": np.tile([0, 1, 0], (len(u), 1)),
        "TANGENT": np.tile([1, 0, 0, 1], (len(u), 1)),
        "TEXCOORD_0": np.stack([u, v], 1),
    }
    files = material.files
    alpha = "MASK" if material.transparent else "OPAQUE"
    surface = MeshMaterial(material.name, files.get("color"), files.get("normal"), roughness=1.0, alpha=alpha)
    number = document.material(surface, repeats, files.get("orm"))
    return document.add(
        "meshes", {"primitives": [document.primitive(arrays, grid_triangles(rows, columns), number)]}
    )


def _add_surfaces(document: Document, level: Level, surfaces: Mapping[str, Primitive], origin: Array) -> None:
    for name, surface in surfaces.items():
        moved = replace(surface, positions=surface.positions - origin)
        document.add_root({"name": name, "mesh": document.mesh(name, [moved], repeats=False)})
    for number, road in enumerate(level.roads, 1):
        line = {"attributes": document.attributes({"POSITION": road.points - origin}), "mode": LINE_STRIP}
        mesh = document.add("meshes", {"primitives": [line]})
        document.add_root({"name": f"Road {number}", "mesh": mesh, "extras": {"width": road.width}})


def _add_instances(document: Document, level: Level, tile: _Tile, notify: Notify) -> None:
    """They stand on the mesh, which may be coarser than the height map."""
    for prop in level.props:
        if prop.instances is None:
            continue
        shares = (prop.instances.positions - tile.middle)[:, ::2] / tile.metres + 0.5
        inside = ((shares >= 0) & (shares < 1)).all(1)
        instances = prop.instances.where(inside)
        places = instances.positions - tile.middle
        places[:, 1] = sampled(tile.heights, *(shares[inside, ::-1] * (np.array(tile.heights.shape) - 1)).T)
        meshes = prop.near
        if meshes and len(places) * sum(len(part.triangles) for part in meshes[0]) > _MOST_INSTANCED:
            notify(
                f"There are {len(places)} of {prop.kind}, so the glTF has their far meshes. "
                "Use --tile for the near."
            )
            meshes = prop.far
        arrays = {
            "TRANSLATION": places,
            "ROTATION": instances.rotations(),
            "SCALE": instances.sizes[:, None].repeat(3, 1),
        }
        for variant in np.unique(instances.variants).tolist():
            name = f"{prop.kind}_{variant}"
            mesh = add_foreign(document, prop.own) if prop.own else document.mesh(name, meshes[variant])
            attributes = {
                key: document.accessor(values[instances.variants == variant])
                for key, values in arrays.items()
            }
            document.find_or_add("extensionsUsed", _INSTANCING)
            document.add_root(
                {"name": name, "mesh": mesh, "extensions": {_INSTANCING: {"attributes": attributes}}}
            )
