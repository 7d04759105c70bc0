"""Finding the sets of images that tile together in a material, whatever its nodes do with them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from ..bake import trees
from ..data import images
from ..engine import api

_COLOURS = ("Base Color", "Color")  # the inputs of a BSDF that make an image the leader of its set
_FACTORS = ("Fac", "Factor", "Factor_Float", "Strength")  # inputs that say how much, and not what
_SAMPLE = 256  # the side on which images are compared
_RELATED = 0.12  # the correlation of two images' edges from which they show the same thing
_FLAT = 1 / 255


@dataclass(frozen=True)
class Texture:
    """An Image Texture node that the material's output depends on."""

    node: Any
    groups: trees.Groups

    @property
    def path(self) -> tuple[str, ...]:
        """The names that lead to the node, which a copy of the material has too."""
        return tuple(node.name for node in (*self.groups, self.node))

    @property
    def place(self) -> Any:
        """A value that is equal for textures which lie on each other."""
        own = self.node.texture_mapping
        transform = (*own.translation, *own.rotation, *own.scale)
        return self.node.projection, transform, _coordinates(self.node.inputs[0], self.groups)

    @property
    def obstacle(self) -> str:
        """Why its image cannot be swapped for a larger one, or ""."""
        node = self.node
        image = self.node.image
        if image.source not in ("FILE", "GENERATED"):
            return f"{image.name!r} is a UDIM set, a sequence or a movie"
        if node.extension not in ("REPEAT", "MIRROR"):
            return f"{image.name!r} is set to {node.extension.capitalize()}, so it does not repeat"
        if node.projection not in ("FLAT", "BOX"):
            return f"{image.name!r} has the {node.projection.capitalize()} projection, which has no scale"
        return ""


class Picture:
    """An image, and the nodes that show it at the same coordinates."""

    def __init__(self, textures: list[Texture]) -> None:
        self.textures = textures
        self.image = textures[0].node.image

    @cached_property
    def pixels(self) -> Any:
        """Without the channels that say nothing: an opaque alpha, and a grey image's green and blue."""
        pixels = images.pixels_of(self.image)
        if pixels.shape[2] == 4 and pixels[..., 3].min() < 1:
            return pixels
        return pixels[..., : 1 if (pixels[..., :3] == pixels[..., :1]).all() else 3]

    @cached_property
    def edges(self) -> Any:
        sample = api.baking.enlarged(self.pixels.transpose(2, 0, 1), _SAMPLE, _SAMPLE)
        return np.hypot(*np.gradient(sample, axis=(1, 2))).sum(0).ravel()

    def likeness(self, other: "Picture") -> float:
        """The correlation of their edges."""
        return (
            float(np.corrcoef(self.edges, other.edges)[0, 1]) if self.edges.std() * other.edges.std() else 0.0
        )


class Survey:
    """`sets` are the pictures to make larger, each set led by its colour. `kept` says what stays, and why."""

    def __init__(self, material: bpy.types.Material) -> None:
        output = trees.output_of(material)
        entries = list(output.inputs) if output else []
        used = _textures(entries)
        shaders = [found for entry in entries for found in trees.upstream(entry) if found[0].type == "SHADER"]
        colours = [
            (e, groups) for out, groups in shaders for e in out.node.inputs if e.identifier in _COLOURS
        ]
        self._colouring = [t for entry, groups in colours for t in _textures([entry], groups, skip=_FACTORS)]
        self._fed = [  # for each BSDF, the textures that reach it
            set(_textures(list(out.node.inputs), groups))
            for out, groups in shaders
            if "BSDF" in out.node.type
        ]
        self._showing = _textures(entries, skip=_FACTORS)
        self._untoned = {
            texture
            for entry in entries
            for out, groups in trees.upstream(entry)
            for inner in out.node.inputs
            if inner.identifier == "Alpha" or (out.node.type == "NORMAL_MAP" and inner.identifier == "Color")
            for texture in _textures([inner], groups)
        }
        self.kept = list(dict.fromkeys(filter(None, (texture.obstacle for texture in used))))
        self.sets: list[list[Picture]] = []
        together: dict[Any, dict[Any, list[Texture]]] = defaultdict(lambda: defaultdict(list))
        for texture in (texture for texture in used if not texture.obstacle):
            together[texture.place][texture.node.image].append(texture)
        found = [sorted(map(Picture, nodes.values()), key=self._rank) for nodes in together.values()]
        for pictures in sorted(found, key=lambda pictures: self._rank(pictures[0])):
            self._add([picture for picture in pictures if np.ptp(picture.pixels, axis=(0, 1)).max() > _FLAT])
        if not self.sets:
            raise api.TexganError(
                f"No image texture in {material.name!r} gives a colour that repeats"
                + (f": {'; '.join(self.kept)}. " if self.kept else ". ")
                + "Connect one to a shader's colour, or choose its file under From your picture."
            )
        # glTF's occlusion and other unconnected images of a set must stay in step with it.
        self._add_unconnected(material, set(used))

    def is_toned(self, picture: Picture) -> bool:
        """Whether its values may be shifted to hide a cut. Those of normals and outlines may not."""
        return self._is_colour(picture) or not self._untoned.intersection(picture.textures)

    def _is_colour(self, picture: Picture) -> bool:
        return any(texture in self._colouring for texture in picture.textures)

    def _rank(self, picture: Picture) -> tuple[bool, bool, bool]:
        return (
            not self._is_colour(picture),
            picture.image.colorspace_settings.is_data,
            picture.pixels.shape[2] == 1,
        )

    def _add(self, pictures: list[Picture]) -> None:
        """Pictures at the same coordinates. The likeliest colour is the first."""
        if not pictures:
            return
        leader = pictures[0]
        is_tile = not self.sets or (not self._rank(leader)[1] and api.baking.is_tileable(leader.pixels))
        if not self._is_colour(leader) or not is_tile:
            self.kept += [f"{one.image.name!r} has coordinates of its own" for one in pictures]
            return
        sets = [[leader]]
        for picture in pictures[1:]:
            best = max(
                sets, key=lambda one: (self._share_a_shader(picture, one[0]), picture.likeness(one[0]))
            )
            is_related = picture.likeness(best[0]) > _RELATED
            if not is_related and not any(self._rank(picture)):  # the colour of a second material
                sets.append([picture])
            elif is_related or set(picture.textures).intersection(self._showing):
                best.append(picture)
            else:
                self.kept.append(f"{picture.image.name!r} is a mask")
        self.sets += sets

    def _share_a_shader(self, one: Picture, other: Picture) -> bool:
        return any(fed.intersection(one.textures) and fed.intersection(other.textures) for fed in self._fed)

    def _add_unconnected(self, material: bpy.types.Material, used: set[Texture]) -> None:
        for node, groups in trees.nodes_in(material.node_tree):
            texture = Texture(node, groups)
            if node.type != "TEX_IMAGE" or not node.image or texture in used or texture.obstacle:
                continue
            if not any(output.is_linked for output in node.outputs) or not all(node.image.size):
                continue
            pictures = next((one for one in self.sets if one[0].textures[0].place == texture.place), [])
            if same := next((one for one in pictures if one.image == node.image), None):
                same.textures.append(texture)
            else:
                pictures.append(Picture([texture]))


def _textures(entries: list[Any], groups: trees.Groups = (), skip: tuple[str, ...] = ()) -> list[Texture]:
    """Those upstream of the inputs, but not through an input that is in `skip`, nor through coordinates."""

    def follows(entry: Any) -> bool:
        if entry.node.type == "TEX_IMAGE":
            return False
        return entry.identifier not in skip or entry.node.type == "VALTORGB"

    found = (one for entry in entries for one in trees.upstream(entry, groups, follows))
    nodes = ((out.node, inside) for out, inside in found if out.node.type == "TEX_IMAGE" and out.node.image)
    return list(dict.fromkeys(Texture(node, inside) for node, inside in nodes))


def _coordinates(entry: Any, groups: trees.Groups) -> Any:
    """A value that is equal for inputs which compute the same, even through different nodes."""
    source, inside = trees.origin(entry, groups)
    node = source.node
    if not source.is_output:
        is_implicit = entry.node.type == "TEX_IMAGE"
        return "UV" if is_implicit else tuple(np.ravel(getattr(source, "default_value", 0)).tolist())
    if node.type == "UVMAP":
        return "UV" if node.uv_map in ("", _rendered_map()) else ("UV", node.uv_map)
    if node.type == "TEX_COORD" and source.identifier == "UV":
        return "UV"
    inputs = tuple(_coordinates(other, inside) for other in node.inputs if other.enabled)
    if node.type == "MAPPING" and inputs[1:] == ((0, 0, 0), (0, 0, 0), (1, 1, 1)):
        return inputs[0]
    common = bpy.types.ShaderNode.bl_rna.properties.keys()
    own = (one for one in node.bl_rna.properties if one.identifier not in common and not one.is_readonly)
    settings = tuple(repr(getattr(node, one.identifier)) for one in own)
    value = tuple(np.ravel(source.default_value).tolist()) if node.type in ("VALUE", "RGB") else ()
    return node.type, source.identifier, settings, value, inputs


def _rendered_map() -> str:
    """The UV map that nodes get on the active object if they name none."""
    layers = getattr(bpy.context.object.data, "uv_layers", ())
    return next((layer.name for layer in layers if layer.active_render), "")
