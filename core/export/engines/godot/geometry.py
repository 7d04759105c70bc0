"""The bulk data from which a level's script builds its nodes. runtime/level.gd reads these keys."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....base.arrays import Array
from ....base.plane import Window
from ....maps.colour import to_srgb
from ..assets import Instances, Level, Primitive, Prop, rotation_matrices

_CHUNK = 64  # squares along the side of the ground's mesh
_LEAST_CELL_METRES = 96.0  # the side of a MultiMesh of near meshes
_CELLS_IN_REGION = 4  # along the side of a MultiMesh of far meshes
_MOST_REGIONS = 8  # along the level
_FURTHEST_METRES = 1e6
_COLLISION_ERROR_METRES = 0.08
_MOST_COLLISION_VERTICES = 24_000_000


def geometry_of(level: Level, surfaces: Mapping[str, Primitive]) -> dict[str, Any]:
    """All positions count from the level's middle."""
    width, length = level.metres
    middle = np.array([width / 2, 0, length / 2])
    cell = max(_LEAST_CELL_METRES, max(width, length) / (_MOST_REGIONS * _CELLS_IN_REGION))
    return {
        "spacing": float(level.pixel[0]),
        "chunk": _CHUNK,
        "chunks": _chunks(level),
        "surfaces": {name: _primitive(surface, middle) for name, surface in surfaces.items()},
        "props": {prop.kind: _prop(prop, middle, cell) for prop in level.props},
    }


def _chunks(level: Level) -> list[Array]:
    """For each row of chunks, [columns, 3]: the lowest and highest point, and the collision's subdivision.

    Two triangles miss the middle of a twisted square by a quarter of its twist, so cliffs get finer ones.
    """
    columns = math.ceil((level.area.width - 1) / _CHUNK)
    rows = []
    for top in range(0, level.area.height - 1, _CHUNK):
        band = level.in_metres(level.rasters["height"].read(Window(top, 0, _CHUNK + 1, columns * _CHUNK + 1)))
        chunks = np.lib.stride_tricks.sliding_window_view(band, _CHUNK + 1, 1)[:, ::_CHUNK]
        twists = np.abs(np.diff(np.diff(chunks, axis=0), axis=2)).max((0, 2))
        needed = np.ceil(np.sqrt(twists / 4 / _COLLISION_ERROR_METRES))
        rows.append(np.stack([chunks.min((0, 2)), chunks.max((0, 2)), needed // 2 * 2 + 1], 1))
    found = np.array(rows)
    subdivisions = found[..., 2]  # odd, so that the pixels stay among the vertices
    while subdivisions.max() > 1 and (subdivisions**2).sum() * _CHUNK**2 > _MOST_COLLISION_VERTICES:
        subdivisions[subdivisions == subdivisions.max()] -= 2
    return list(found)


def _primitive(part: Primitive, origin: Array | float = 0.0) -> dict[str, Any]:
    """Godot's front faces are clockwise, and it keeps colours in 8 bits, which suit sRGB."""
    colours = np.ones_like(part.positions) if part.colours is None else to_srgb(part.colours)
    return {
        "material": part.material.name,
        "positions": part.positions - origin,
        "normals": part.normals,
        "tangents": part.tangents().ravel() if part.material.normal else np.empty(0),
        "uvs": part.uvs,
        "colors": np.hstack([colours, np.ones((len(colours), 1))]),
        "indices": part.triangles[:, ::-1].ravel(),
    }


def _prop(prop: Prop, middle: Array, cell: float) -> dict[str, Any]:
    entry = {
        "near": [[_primitive(part) for part in mesh] for mesh in prop.near],
        "far": [[_primitive(part) for part in mesh] for mesh in prop.far],
        "near_metres": float(min(prop.near_metres, _FURTHEST_METRES)),
        "visible_metres": float(min(prop.visible_metres, _FURTHEST_METRES)),
        "sizes": np.array(prop.sizes, float),
    }
    return entry if prop.instances is None else entry | _batches(prop.instances, middle, cell)


def _batches(instances: Instances, middle: Array, cell: float) -> dict[str, Array]:
    """The instances' transforms as a MultiMesh's buffer has them, and the runs that each MultiMesh takes.

    They are sorted by region, variant and cell, so that a region's run is those of its cells.
    A run is three numbers: its variant, its first instance, and the one past its last.
    """
    column, row = (instances.positions[:, ::2] // cell).astype(np.int64).T
    side = _MOST_REGIONS * _CELLS_IN_REGION + 1
    regions = (row // _CELLS_IN_REGION * side + column // _CELLS_IN_REGION) * 256 + instances.variants
    cells = (regions * side + row) * side + column
    order = np.argsort(cells, kind="stable")
    instances = instances.where(order)

    def runs(keys: Array) -> Array:
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return np.stack([instances.variants[starts], starts, np.append(starts[1:], len(order))], 1).ravel()

    bases = rotation_matrices(instances.rotations().astype(np.float32)) * instances.sizes[:, None, None]
    transforms = np.concatenate([bases, (instances.positions - middle)[..., None]], 2, dtype=np.float32)
    return {"transforms": transforms.ravel(), "cells": runs(cells), "regions": runs(regions)}
