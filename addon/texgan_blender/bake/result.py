"""Giving an object its finished bake: the material, the unwrap, and one slot in place of several."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..data.meshes import read
from ..data.tree import find_or_add, replace_image, socket_of, tagged
from ..data.units import metres_per_unit
from ..engine import api
from ..material import materials, nodes, record
from ..placement import fitting, uv_maps
from . import trees
from .channels import Channel
from .pipeline import Bake, udim_number
from .scratch import Scratch
from .shaders import COAT_NORMAL, EMISSION, STRENGTH
from .target import Target

EXTRA = "baked "  # starts the role of an image node that holds one of the shader's other inputs
_ROW = 290
_SETTINGS = ("use_backface_culling", "surface_render_method", "diffuse_color", "pass_index")


def apply(bake: Bake, scratch: Scratch) -> list[str]:
    """In object mode. Returns what the user is told."""
    target = bake.target
    obj = bake.target.obj
    material = _material(bake)
    said = [*target.notes, _take_mesh(target, scratch)]
    _replace_in_slots(obj, target.sources, material)
    fitting.fit(obj)
    density = target.layout.density() * target.side / metres_per_unit(bpy.context.scene)
    tiles = f" on {len(target.layout.tiles)} UDIM tiles" * (len(target.layout.tiles) > 1)
    summary = f"{obj.name!r} is baked at {target.side} pixels{tiles}, which is {density:.0f} px/m."
    return [summary, *said]


def keep(source: bpy.types.Material) -> str:
    """Keep a replaced material in the file, even if only a deleted object's mesh still counts as its user."""
    said = materials.keep(source)
    if not source.library and not any(fitting.wearers(source)):
        source.use_fake_user = True
    return said


def _material(bake: Bake) -> Any:
    target = bake.target
    channels = bake.channels
    material = materials.new_material(f"{target.obj.name} baked")
    first = target.sources[0]
    made = material.texgan
    made.version = record.VERSION
    made.model = first.texgan.model
    made.seed = first.texgan.seed
    made.job = first.texgan.job
    made.placement = "BAKED"
    made.unwrap = target.unwrap
    made.relief = next((channel.gain for channel in channels.maps if channel.name == "height"), 0.0)
    made.skewed = fitting.is_skewed(target.obj)
    loaded = {c.name: _load(target.obj.name, c, bake.files[c.name]) for c in channels.maps}
    nodes.wire(material, {name: image for name, image in loaded.items() if name in api.KINDS})
    for name in (*_SETTINGS, "displacement_method"):
        if hasattr(material, name):
            setattr(material, name, getattr(first, name))

    tree, shader, _ = nodes.surface_of(material)
    if channels.principled:
        shader.distribution = channels.principled.distribution
        shader.subsurface_method = channels.principled.subsurface_method
    for identifier, value in channels.constants.items():
        entry = socket_of(shader.inputs, identifier)
        entry.default_value = value if len(value) > 1 else type(entry.default_value)(value[0])
    if channels.coat_follows_normal:
        trees.feed(socket_of(shader.inputs, COAT_NORMAL), socket_of(shader.inputs, "Normal"))
    for row, channel in enumerate(channel for channel in channels.maps if channel.is_extra):
        _wire_extra(tree, shader, channel, loaded[channel.name], -_ROW * (6 + row))
    return material


def _load(name: str, channel: Channel, files: dict[api.baking.Tile, Path]) -> Any:
    """A packed image: of UDIM tiles, unless the first tile is the only one."""
    is_tiled = list(files) != [(0, 0)]
    stem = f"{api.safe_name(name)}_{channel.suffix}"
    paths = [
        path.replace(path.with_name(f"{stem}.{udim_number(tile)}.png" if is_tiled else f"{stem}.png"))
        for tile, path in files.items()
    ]
    map_name = "color" if channel.kind == "color" else channel.name
    if not is_tiled:
        return images.load_map(paths[0], map_name, pack=True)
    image = load_tiles(paths[0], map_name)
    image.pack()
    image.filepath_raw = f"//textures/{stem}.<UDIM>.png"
    for packed in image.packed_files:
        packed.filepath = f"//textures/{Path(packed.filepath).name}"
    return image


def load_tiles(first: Path, map_name: str) -> Any:
    """A UDIM image of the files that are named like `first`, such as wall_Color.1001.png."""
    image = images.load_map(first, map_name, pack=False)
    image.source = "TILED"
    image.filepath = str(first.with_suffix("").with_suffix(".<UDIM>.png"))
    image.reload()  # which finds the tiles
    return image


def _wire_extra(tree: Any, shader: Any, channel: Channel, image: Any, y: float) -> None:
    node, _ = find_or_add(tree, EXTRA + channel.suffix, "ShaderNodeTexImage", (-600, y))
    node.label = channel.name
    replace_image(tree, node, image)
    trees.feed(node.inputs[0], tagged(tree, "color").inputs[0])
    value = node.outputs[0]
    if channel.identifier == EMISSION:
        socket_of(shader.inputs, STRENGTH).default_value = channel.gain
    elif channel.gain != 1:
        kind, gain = (
            ("Math", channel.gain) if channel.kind == "scalar" else ("VectorMath", [channel.gain] * 3)
        )
        value = trees.add_node(tree, kind, value, gain, operation="MULTIPLY", location=(-220, y))
    trees.feed(socket_of(shader.inputs, channel.identifier), value)


def _take_mesh(target: Target, scratch: Scratch) -> str:
    """Give the object the mesh and the unwrap that the maps fit. Returns what the user is told."""
    obj = target.obj
    mesh = target.draft.data
    said = ""
    had_uvs = bool(uv_maps.users_maps(obj.data))
    if target.is_remade:
        original = obj.copy()
        original.name = f"{obj.name} before baking"
        original.use_fake_user = True  # in no scene, since exporters take hidden objects too
        scratch.release(mesh)
        mesh.name = f"{obj.data.name} baked"
        for name in [] if had_uvs else obj.data.uv_layers.keys():  # which only served the old material
            if name in mesh.uv_layers and name != target.unwrap:
                mesh.uv_layers.remove(mesh.uv_layers[name])
        obj.modifiers.clear()
        obj.data = mesh
        for slot in obj.material_slots:
            slot.link = "DATA"
        return f"It has a new mesh. {original.name!r} stays in the file, with the old one and its modifiers."
    if len(fitting.users_of(obj.data)) > 1:
        obj.data = obj.data.copy()
        said = f"{obj.name!r} has a mesh of its own now, so that its linked duplicates stay as they are."
    if target.is_new_unwrap:
        if not had_uvs:
            uv_maps.remove(obj.data)  # so that the unwrap comes first
        made = obj.data.uv_layers.new(name=target.unwrap, do_init=False)
        made.data.foreach_set("uv", read(mesh.uv_layers[target.unwrap].data, "uv", 2).ravel())
    return said


def _replace_in_slots(obj: bpy.types.Object, sources: list[Any], material: Any) -> None:
    """The first slot of the sources takes the material, and their other slots go."""
    mesh = obj.data
    slots = obj.material_slots
    first, *others = [number for number, slot in enumerate(slots) if slot.material in sources]
    for number in (first, *others):
        slots[number].material = material
    if any(
        getattr(modifier, "material_offset", 0) or getattr(modifier, "material_offset_rim", 0)
        for modifier in obj.modifiers
    ):
        return  # these count slots
    numbers = read(mesh.polygons, "material_index", dtype=np.int32).clip(0, len(slots) - 1)
    mesh.polygons.foreach_set(
        "material_index", np.where(np.isin(numbers, others), first, numbers).astype(np.int32)
    )
    for number in reversed(others):
        obj.active_material_index = number
        with bpy.context.temp_override(object=obj):
            bpy.ops.object.material_slot_remove()
    obj.active_material_index = first
