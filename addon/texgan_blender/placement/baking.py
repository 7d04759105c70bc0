"""Bake to UVs: whatever an object's materials of ours show, as one unique set of maps."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.props import IntProperty

from ..data import images, modes
from ..data.meshes import faces_with
from ..data.tree import socket_of, tagged
from ..engine import api
from ..export import handover
from ..interface.operating import Operator
from ..material import materials, nodes, record, targets
from . import fitting, shapes, uv_maps

_SIDES = (512, 4096)  # of a size that is left to us
_FILLED = 0.6  # the share of its square that a usual unwrap covers
_SAMPLES = 4  # only against aliasing, since no light is traced
_MARGIN = 1 / 64  # of the side, which keeps islands apart down to a mipmap of 64 pixels
_PASSES = (("color",), ("normal",), ("roughness", "ao", "height"), ("metalness", "opacity"))


def bake(context: bpy.types.Context, obj: bpy.types.Object, side: int) -> list[str]:
    """In object mode. Faces with other materials keep them. Returns what the user is told."""
    sources = _sources(obj)
    chosen = np.any([faces_with(obj, material) for material in sources], 0)
    unwrap, new = uv_maps.unwrap_of(context, obj, chosen)
    said = [f"{obj.name!r} had no UVs without overlaps, so {unwrap!r} was made."] if new else []
    names = {name for material in sources for name in _ends(material)}
    relief = max(_relief(material) for material in sources)
    with _stage(context, obj, unwrap) as stand_in, tempfile.TemporaryDirectory() as folder:
        mesh = stand_in.data
        chosen = np.any([faces_with(stand_in, material) for material in sources], 0)
        faces = uv_maps.faces_of(mesh, stand_in.matrix_basis)
        if not shapes.is_unique(faces.only(chosen), uv_maps.coordinates(mesh, unwrap)[chosen[faces.face]]):
            said.append(f"The modifiers of {obj.name!r} repeat its UVs. Apply them first, for unique maps.")
        side = side or _side_for(faces.areas[chosen].sum(), sources)
        maps = {}
        for wanted in filter(None, ([name for name in group if name in names] for group in _PASSES)):
            pixels = _render(context, stand_in, sources, wanted, side, relief)
            for number, name in enumerate(wanted):
                values = pixels if api.depth_of(name) == 3 else pixels[..., number, None]
                values = api.to_srgb(values) if name == "color" else values
                path = Path(folder) / f"{api.safe_name(obj.name)}_{api.KINDS[name].suffix}.png"
                api.save_png(path, values, api.KINDS[name].bits)
                maps[name] = images.load_map(path, name, pack=True)

    baked = _material(obj, sources, maps, unwrap, relief)
    if len(fitting.users_of(obj.data)) > 1:
        obj.data = obj.data.copy()
        said.append(
            f"{obj.name!r} has a mesh of its own now, so that its linked duplicates stay as they are."
        )
    for slot in obj.material_slots:
        if slot.material in sources:
            slot.material = baked
    fitting.fit(obj)
    first = next(layer.name for layer in obj.data.uv_layers if layer.name != uv_maps.NAME)
    if fitting.materials_of(obj) == [baked] and first == unwrap:
        uv_maps.remove(obj.data)  # it would only repeat the unwrap
        obj.data.uv_layers.active = obj.data.uv_layers[unwrap]
    return [f"{obj.name!r} is baked at {side} pixels.", *said, *map(materials.keep, sources)]


def _sources(obj: bpy.types.Object) -> list[Any]:
    found = dict.fromkeys(slot.material for slot in obj.material_slots)
    return [material for material in found if record.is_ours(material) and faces_with(obj, material).any()]


def _ends(material: bpy.types.Material) -> dict[str, Any]:
    """The inputs that its maps end in. So the bake has the sliders, the layer and the user's own nodes."""
    tree, shader, _ = nodes.surface_of(material)
    ends = {name: socket_of(shader.inputs, key) for name, key in nodes.SHADER_INPUTS.items()}
    for name in ("ao", "height"):
        if adapter := tagged(tree, f"{name}.adapter"):
            ends[name] = adapter.inputs[0]
    plain = {"metalness": 0, "opacity": 1}
    return {
        name: end
        for name, end in ends.items()
        if end.is_linked or name not in plain or end.default_value != plain[name]
    }


def _relief(material: bpy.types.Material) -> float:
    displacement = tagged(material.node_tree, "height.adapter")
    return abs(socket_of(displacement.inputs, "Scale").default_value) if displacement else 0.0


def _side_for(area: float, sources: list[Any]) -> int:
    """The power of two that keeps the materials' sharpness."""
    density = max(
        image.size[0] / api.atlas_shape(m.texgan.variants)[1] / (m.texgan.tile[0] * m.texgan_adjust.scale)
        for m in sources
        for image in nodes.images_of(m).values()
    )
    return int(np.clip(2 ** round(math.log2(max(1, math.sqrt(area / _FILLED) * density))), *_SIDES))


@contextmanager
def _stage(context: bpy.types.Context, obj: bpy.types.Object, unwrap: str) -> Iterator[Any]:
    """The object alone in a scene, with its modifiers and its scale applied: engines expect tangents so."""
    obj.update_tag()
    mesh = bpy.data.meshes.new_from_object(
        obj.evaluated_get(graph := context.evaluated_depsgraph_get()),
        preserve_all_data_layers=True,
        depsgraph=graph,
    )
    scale = np.diag([*np.abs(obj.matrix_world.to_scale()), 1])
    mesh.transform(scale.tolist())
    mesh.uv_layers.active = mesh.uv_layers[unwrap]
    stand_in, scene = bpy.data.objects.new("TexGAN bake", mesh), bpy.data.scenes.new("TexGAN bake")
    try:
        stand_in.matrix_basis = (np.array(obj.matrix_world) @ np.linalg.pinv(scale)).T.tolist()
        for key, value in obj.items():
            if key.startswith("texgan_"):
                stand_in[key] = value
        for slot, original in zip(stand_in.material_slots, obj.material_slots, strict=False):
            slot.material = original.material
        scene.collection.objects.link(stand_in)
        scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", _SAMPLES, False
        scene.cycles.device = context.scene.cycles.device
        yield stand_in
    finally:
        bpy.data.batch_remove([stand_in, mesh, scene])


def _render(
    context: bpy.types.Context, stand_in: Any, sources: list[Any], names: list[str], side: int, relief: float
) -> Any:
    """[side, side, 3]: the colour, the normal in tangent space, or up to three other maps."""
    target = bpy.data.images.new("TexGAN bake", side, side, alpha=True, float_buffer=True, is_data=True)
    spare = bpy.data.images.new("TexGAN spare", 1, 1)
    worn = [slot.material for slot in stand_in.material_slots]
    probes = [_probe(m, names, relief) if m in sources else bpy.data.materials.new("TexGAN") for m in worn]
    try:
        for slot, material, probe in zip(stand_in.material_slots, worn, probes, strict=True):
            slot.material, tree = probe, nodes.surface_of(probe)[0]
            for node in tree.nodes:
                node.select = False
            tree.nodes.active = node = tree.nodes.new("ShaderNodeTexImage")
            node.image, node.select = target if material in sources else spare, True
        scene = stand_in.users_scene[0]
        scene.view_layers[0].update()
        only = {"selected_objects": [stand_in], "selected_editable_objects": [stand_in], "object": stand_in}
        with context.temp_override(
            scene=scene, view_layer=scene.view_layers[0], active_object=stand_in, **only
        ):
            bpy.ops.object.bake(
                type="NORMAL" if names == ["normal"] else "EMIT",
                margin=round(side * _MARGIN),
                margin_type="EXTEND",
                use_clear=True,
            )
        pixels = images.pixels_of(target)
    except RuntimeError as error:
        raise api.TexganError(f"Cycles could not bake ({str(error).strip()}). Try a smaller size.") from error
    finally:
        for slot, material in zip(stand_in.material_slots, worn, strict=True):
            slot.material = material
        bpy.data.batch_remove([*probes, target, spare])
    baked = pixels[..., 3] > 0.5
    if baked.any():
        pixels[~baked] = pixels[baked].mean(0)  # or black would creep into the smallest mipmaps
    return pixels[..., :3]


def _probe(material: bpy.types.Material, names: list[str], relief: float) -> Any:
    """A copy of the material that emits those maps, or else shades with its normal alone."""
    probe = material.copy()
    ends, (tree, _, output) = _ends(probe), nodes.surface_of(probe)

    def feed(name: str, socket: Any) -> None:
        if name in ends and ends[name].is_linked:
            tree.links.new(ends[name].links[0].from_socket, socket)
        elif name != "normal":
            plain = {"ao": 1, "opacity": 1, "height": 0.5, "metalness": 0}
            socket.default_value = ends[name].default_value if name in ends else plain[name]

    shader = tree.nodes.new("ShaderNodeBsdfDiffuse" if names == ["normal"] else "ShaderNodeEmission")
    if names[0] in ("color", "normal"):
        feed(names[0], socket_of(shader.inputs, names[0].capitalize()))
    else:
        packed = tree.nodes.new("ShaderNodeCombineXYZ")
        tree.links.new(packed.outputs[0], shader.inputs[0])
        for name, socket in zip(names, packed.inputs, strict=False):
            share = _relief(material) / relief if name == "height" and relief else 1
            scaled = tree.nodes.new("ShaderNodeMath")  # all materials' heights share the deepest one's range
            scaled.operation = "MULTIPLY_ADD"
            scaled.inputs[1].default_value, scaled.inputs[2].default_value = share, (1 - share) / 2
            feed(name, scaled.inputs[0])
            tree.links.new(scaled.outputs[0], socket)
    for link in [link for socket in output.inputs for link in socket.links]:
        tree.links.remove(link)
    tree.links.new(shader.outputs[0], output.inputs[0])
    return probe


def _material(
    obj: bpy.types.Object, sources: list[Any], maps: dict[str, Any], unwrap: str, relief: float
) -> Any:
    material = materials.new_material(f"{obj.name} baked")
    made, first = material.texgan, sources[0].texgan
    made.version, made.model, made.seed, made.job = record.VERSION, first.model, first.seed, first.job
    made.placement, made.unwrap, made.relief, made.skewed = "BAKED", unwrap, relief, fitting.is_skewed(obj)
    nodes.wire(material, maps)
    return material


class BakeToUVs(Operator):
    bl_idname = "texgan.bake_to_uvs"
    bl_label = "Bake to UVs"
    bl_description = (
        "Turn the selected objects' TexGAN materials into one plain set of maps each, on the object's "
        "own unwrap, which any exporter and engine takes. Blender waits while Cycles bakes"
    )
    bl_options = {"UNDO"}

    size: IntProperty(
        name="Size",
        description="The maps' side. 0 keeps the material's sharpness, up to 4096",
        min=0,
        max=8192,
        subtype="PIXEL",
    )

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        return set(context.window_manager.invoke_props_dialog(self))

    def run(self, context: bpy.types.Context) -> None:
        if not hasattr(context.scene, "cycles"):
            raise api.TexganError("Baking needs Cycles. Switch it on under Preferences > Add-ons.")
        if 0 < self.size < api.MIN_SIDE:
            raise api.TexganError(f"The size {self.size} is too small. Give {api.MIN_SIDE} or more, or 0.")
        chosen = targets.selected_surfaces(context)
        with modes.object_mode(context):
            objects = [obj for obj in chosen if obj.type == "MESH" and _sources(obj)]
            if not objects:
                raise api.TexganError(
                    "Select a mesh that has a TexGAN material. Convert curves and text first."
                )
            said = [line for obj in objects for line in bake(context, obj, self.size)]
        handover.expect_export()
        self.tell("export", said)


CLASSES = (BakeToUVs,)
