"""A mesh's faces as arrays in the world, and how they hang together. It knows no `bpy`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

_COPLANAR = np.cos(np.radians(0.05))
_CREASE = np.cos(np.radians(40))


@dataclass(frozen=True)
class Faces:
    """Corners lie face by face, anticlockwise seen from outside unless `mirrored`."""

    points: Any  # [corners, 3]
    vertices: Any  # [corners]
    edges: Any  # [corners]: the edge to the following corner
    counts: Any  # [faces]: of corners
    mirrored: bool = False

    def only(self, chosen: Any) -> "Faces":
        kept = chosen[self.face]
        return Faces(
            self.points[kept], self.vertices[kept], self.edges[kept], self.counts[chosen], self.mirrored
        )

    @cached_property
    def face(self) -> Any:
        """The face of each corner."""
        return np.arange(len(self.counts)).repeat(self.counts)

    @cached_property
    def starts(self) -> Any:
        return self.counts.cumsum() - self.counts

    @cached_property
    def following(self) -> Any:
        following = np.arange(1, len(self.points) + 1)
        following[self.starts + self.counts - 1] = self.starts
        return following

    @cached_property
    def sides(self) -> Any:
        """[corners, 3]: from each corner to the following one."""
        return self.points[self.following] - self.points

    @cached_property
    def _area_vectors(self) -> Any:
        spokes = self.points - self.points[self.starts][self.face]
        return np.add.reduceat(np.cross(spokes, self.sides), self.starts) * (-0.5 if self.mirrored else 0.5)

    @cached_property
    def areas(self) -> Any:
        return np.linalg.norm(self._area_vectors, axis=1)

    @cached_property
    def normals(self) -> Any:
        return unit(self._area_vectors)

    @cached_property
    def twins(self) -> tuple[Any, Any]:
        """Twin half-edges: two arrays of corners whose sides are the same edge."""
        order = np.argsort(self.edges, kind="stable")
        same = self.edges[order[1:]] == self.edges[order[:-1]]
        return order[:-1][same], order[1:][same]

    @cached_property
    def twin_ends(self) -> tuple[Any, Any]:
        """For each of the `twins`, [2, pairs]: its face's corners at both ends of the edge."""
        one, other = self.twins
        ends = np.stack([other, self.following[other]])
        alike = self.vertices[one] == self.vertices[other]
        return np.stack([one, self.following[one]]), np.where(alike, ends, ends[::-1])

    @cached_property
    def bends(self) -> Any:
        """The cosine between the normals of each pair of twins."""
        one, other = (self.normals[self.face[corners]] for corners in self.twins)
        return (one * other).sum(1)

    @cached_property
    def coplanar(self) -> Any:
        """Whether each pair of twins lies in one plane."""
        return self.bends > _COPLANAR

    @cached_property
    def soft(self) -> Any:
        """Whether each pair of twins belongs to one smooth surface, with no crease between them."""
        return self.bends > _CREASE

    @cached_property
    def panels(self) -> Any:
        """For each face, the number of the flat piece that it is part of."""
        return self.islands(self.coplanar)

    def islands(self, joined: Any) -> Any:
        """Numbers for the faces, which are equal across the twins that are `joined`."""
        return components(len(self.counts), *(self.face[corners[joined]] for corners in self.twins))


def unit(vectors: Any) -> Any:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def components(count: int, one: Any, other: Any) -> Any:
    """Label the connected components of a graph of `count` nodes, whose edges join `one` and `other`."""
    roots = np.arange(count)
    while (apart := roots[one] != roots[other]).any():
        one, other = one[apart], other[apart]
        roots[np.maximum(roots[one], roots[other])] = np.minimum(roots[one], roots[other])
        while (roots != roots[roots]).any():
            roots = roots[roots]
    return np.unique(roots, return_inverse=True)[1]


def sums(groups: Any, values: Any) -> Any:
    """The sum of the rows of `values` in each group."""
    return np.stack([np.bincount(groups, column) for column in values.T], 1)
