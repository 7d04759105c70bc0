"""The scene in which Cycles bakes a stand-in for the object."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..data.meshes import corners_of
from ..engine import api
from ..material import nodes
from ..placement import uv_maps
from . import trees
from .scratch import Scratch
from .shaders import Mixture
from .target import Target

TARGET_MAP = "TexGAN target"  # the UV map whose unit square is the region that is being baked
_MARGIN = 2  # texels by which Cycles extends the islands; a smooth fill takes over from there
_OUTSIDE = -4.0  # a UV that no region holds
_OUR_GROUP = "texgan_group"


@dataclass(frozen=True)
class Region:
    """A window of a map of `side` texels, which covers `span` UDIM tiles each way from `tile`."""

    window: api.Window
    side: int
    tile: api.baking.Tile = (0, 0)
    span: int = 1

    @classmethod
    def whole(cls, side: int, tile: api.baking.Tile = (0, 0), span: int = 1) -> "Region":
        return cls(api.Window(0, 0, side, side), side, tile, span)

    def coordinates(self, uv: Any) -> Any:
        window = self.window
        texels = (uv - self.tile) * (self.side / self.span)
        return (texels - (window.left, self.side - window.bottom)) / (window.width, window.height)


class Stage:
    """The stand-in has the object's modifiers and scale applied, as engines expect for tangents."""

    def __init__(self, context: bpy.types.Context, target: Target, scratch: Scratch) -> None:
        self._target = target
        self._scratch = scratch
        obj = target.obj
        mesh = scratch.add(target.evaluated.copy())
        self._uv = uv_maps.coordinates(mesh, target.unwrap)
        self._uv[~corners_of(mesh, target.chosen)] = _OUTSIDE * (1 + self._uv.max())
        if not mesh.uv_layers.new(name=TARGET_MAP, do_init=False):
            raise api.TexganError(f"Baking {obj.name!r} needs room for one more UV map. Remove one.")
        mesh.uv_layers.active = mesh.uv_layers[TARGET_MAP]
        self.stand_in: Any = scratch.add(bpy.data.objects.new("TexGAN bake", mesh))
        self.stand_in.matrix_basis = target.matrix
        self.stand_in.color = obj.color
        self.stand_in.pass_index = obj.pass_index
        for key, value in obj.items():
            if not hasattr(value, "keys"):  # Attribute nodes read these
                self.stand_in[key] = value
        self._scene: Any = scratch.add(bpy.data.scenes.new("TexGAN bake"))
        self._scene.collection.objects.link(self.stand_in)
        self._scene.render.engine = "CYCLES"
        self._scene.render.threads_mode = context.scene.render.threads_mode
        self._scene.render.threads = context.scene.render.threads
        self._scene.frame_current = context.scene.frame_current
        self._scene.cycles.use_denoising = False
        self._scene.cycles.device = context.scene.cycles.device
        self._blank = self.plain_mixture().material
        for mixture in target.mixtures.values():
            self._stand_for_the_object(context, mixture)

    def plain_mixture(self) -> Mixture:
        material = self._scratch.add(bpy.data.materials.new("TexGAN blank"))
        nodes.surface_of(material)
        return Mixture(material, material.name)

    def aim(self, region: Region) -> None:
        """Lay the target UV map on that region."""
        mesh = self.stand_in.data
        mesh.uv_layers[TARGET_MAP].data.foreach_set("uv", region.coordinates(self._uv).astype("f").ravel())
        mesh.update()

    def bake(
        self, probes: Mapping[Any, Mixture], region: Region, kind: str = "scalar", samples: int = 1
    ) -> Any:
        """float32 [height, width, 4] from the probe of each material. The alpha is 0 between the islands.

        A colour is encoded as Blender reads our colour maps, whatever the colour configuration.
        """
        self.aim(region)
        self._scene.cycles.samples = samples
        with self._new_image(region.window, kind == "color") as image, self._named_as_the_object():
            for slot, material in zip(self.stand_in.material_slots, self._target.materials, strict=True):
                slot.material = probes[material].material if material in probes else self._blank
                _bake_into(slot.material.node_tree, image)
            layer = self._scene.view_layers[0]
            only = [self.stand_in]
            layer.update()
            with bpy.context.temp_override(
                scene=self._scene,
                view_layer=layer,
                object=self.stand_in,
                active_object=self.stand_in,
                selected_objects=only,
                selected_editable_objects=only,
            ):
                try:
                    passed: Any = "NORMAL" if kind == "normal" else "EMIT"
                    bpy.ops.object.bake(type=passed, margin=_MARGIN, margin_type="EXTEND", use_clear=False)
                except RuntimeError as error:
                    raise api.TexganError(
                        f"Cycles could not bake ({str(error).strip()}). Try a smaller size."
                    ) from error
            return images.pixels_of(image)

    @contextmanager
    def _new_image(self, window: api.Window, is_colour: bool) -> Iterator[Any]:
        image: Any = bpy.data.images.new(
            "TexGAN bake",
            window.width,
            window.height,
            alpha=True,
            float_buffer=not is_colour,
            is_data=not is_colour,
        )
        try:
            image.generated_color = (0, 0, 0, 0)
            if is_colour:
                image.colorspace_settings.name = self._colour_space()
            yield image
        finally:
            bpy.data.images.remove(image)

    def _colour_space(self) -> str:
        path = self._scratch.folder / "sample_Color.png"
        api.save_png(path, np.zeros((1, 1, 3), np.float32))
        return str(self._scratch.add(images.load_map(path, "color", pack=False)).colorspace_settings.name)

    @contextmanager
    def _named_as_the_object(self) -> Iterator[None]:
        """Object Info's Random is a hash of the object's name."""
        obj = self._target.obj
        name = self._target.obj.name
        if not any(_has(mixture, "OBJECT_INFO") for mixture in self._target.mixtures.values()):
            yield
            return
        try:
            obj.name = "TexGAN original"
            self.stand_in.name = name
            yield
        finally:
            self.stand_in.name = "TexGAN bake"
            obj.name = name

    def _stand_for_the_object(self, context: bpy.types.Context, mixture: Mixture) -> None:
        """Let the artist's nodes see what they saw: the unapplied scale, and the objects around."""
        obj = self._target.obj
        for node, _ in trees.nodes_in(mixture.material.node_tree):
            if node.type == "TEX_COORD" and not node.object and _OUR_GROUP not in node.id_data:
                node.object = obj
        if _has(mixture, "AMBIENT_OCCLUSION"):
            for other in context.view_layer.objects:
                shown = other.type == "MESH" and not other.hide_render
                if shown and other != obj and other.name not in self._scene.objects:
                    self._scene.collection.objects.link(other)


def filled(pixels: Any) -> Any:
    """A bake's colours, continued smoothly between the islands, so that no mipmap mixes black in."""
    known = pixels[..., 3] > 0.5
    return api.baking.fill_holes(pixels[..., :3], known) if known.any() else pixels[..., :3]


def _has(mixture: Mixture, kind: str) -> bool:
    return any(node.type == kind for node, _ in trees.nodes_in(mixture.material.node_tree))


def _bake_into(tree: Any, image: Any) -> None:
    """Cycles bakes into the active image node."""
    node = tree.nodes.get(TARGET_MAP) or tree.nodes.new("ShaderNodeTexImage")
    for other in tree.nodes:
        other.select = other == node
    node.name = TARGET_MAP
    node.image = image
    tree.nodes.active = node
