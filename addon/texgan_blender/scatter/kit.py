"""The engine's kit as Blender's collections, meshes and materials, which all of a file's terrains share."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from .. import compat
from ..data import images
from ..engine import api

TINT = "texgan_tint"  # an instance's attribute: its colour is multiplied by 1 + this
_KEY = "texgan_kit"
_SHADE = "Shade"
_SHADING_CARDS = 4  # one leaf card in so many casts a shadow
_CARD_TRIANGLES = 8  # of a bough, or of four sprays
_TRANSLUCENCY = (0.55, 0.65, 0.35)  # the light that passes through a leaf, beside what it reflects


def collection_of(kind: str, far: bool) -> Any:
    """An object or a collection for each variant. It is in no scene, and is made when first asked for."""
    name = f"{kind} far" if far else kind
    if found := _find(bpy.data.collections, name):
        return found
    collection = bpy.data.collections.new(f"TexGAN {name}")
    collection[_KEY] = name
    for variant in range(api.terrain.KINDS[kind].variants):
        label, parts = f"TexGAN {name} {variant + 1}", api.terrain.prop(kind, variant, far)
        if api.terrain.kit_material(parts[-1].material).cutout:
            collection.children.link(_leafy(label, *parts))
        else:
            collection.objects.link(bpy.data.objects.new(label, _mesh(label, parts)))
    return collection


def _leafy(name: str, wood: Any, leaves: Any) -> Any:
    """A plant as two objects, of which the one with most of the leaves casts no shadow.

    Light passes through many leaves in a real wood. With all of them in its way a render is black, and slow.
    """
    cards = np.arange(len(leaves.triangles)) // _CARD_TRIANGLES
    solid, thin = (
        replace(leaves, triangles=leaves.triangles[(cards % _SHADING_CARDS == 0) == casts])
        for casts in (True, False)
    )
    collection = bpy.data.collections.new(name)
    collection.objects.link(bpy.data.objects.new(name, _mesh(name, (wood, solid))))
    foliage = bpy.data.objects.new("TexGAN foliage", _mesh("TexGAN foliage", (thin,)))
    foliage.visible_shadow = foliage.visible_diffuse = False
    collection.objects.link(foliage)
    return collection


def _find(held: Any, name: str) -> Any:
    return next((one for one in held if one.get(_KEY) == name and not one.library), None)


def _mesh(name: str, parts: Any) -> Any:
    def stacked(field: str) -> Any:
        return np.concatenate([getattr(part, field) for part in parts])

    starts = np.cumsum([0, *(len(part.positions) for part in parts)])
    triangles = np.concatenate([part.triangles + start for part, start in zip(parts, starts, strict=False)])
    slots = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part.triangles) for part in parts])
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(stacked("positions").tolist(), [], triangles.tolist())
    mesh.polygons.foreach_set("material_index", slots)
    mesh.polygons.foreach_set("use_smooth", np.ones(len(triangles), bool))
    uvs = (stacked("uvs") * (1, -1) + (0, 1)).astype(np.float32)
    mesh.uv_layers.new().data.foreach_set("uv", uvs[triangles].ravel())
    colours = np.pad(stacked("colours"), ((0, 0), (0, 1)), constant_values=1)
    mesh.color_attributes.new(_SHADE, "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    for part in parts:
        mesh.materials.append(_material(part.material))
    # Thin foliage keeps its true normals, since Blender's renderers light each side by itself.
    if not any(api.terrain.kit_material(part.material).two_sided for part in parts):
        if bpy.app.version < (4, 1):
            mesh.use_auto_smooth = True  # type: ignore[attr-defined]
        mesh.normals_split_custom_set_from_vertices(stacked("normals").tolist())
    return mesh


def _material(name: str) -> Any:
    if found := _find(bpy.data.materials, name):
        return found
    source, material = api.terrain.kit_material(name), bpy.data.materials.new(f"TexGAN {name}")
    material[_KEY] = name
    compat.use_nodes(material)
    tree = material.node_tree
    tree.nodes.clear()

    def add(kind: str, column: int, row: int, *inputs: Any, **properties: Any) -> Any:
        node = tree.nodes.new(f"ShaderNode{kind}")
        node.location = (260 * column, -280 * row)
        for key, value in properties.items():
            setattr(node, key, value)
        for socket, value in zip(node.inputs, inputs, strict=False):
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, socket)
            elif value is not None:
                socket.default_value = value
        return node.outputs

    picture = add("TexImage", 0, 0, image=_image(f"{material.name} color", source.color, is_data=False))
    shade = add("VertexColor", 0, 1, layer_name=_SHADE)[0]
    tint = add("Attribute", 1, 1, attribute_type="INSTANCER", attribute_name=TINT)[1]
    colour = add("VectorMath", 1, 0, picture[0], shade, operation="MULTIPLY")[0]
    colour = add("VectorMath", 2, 0, colour, tint, colour, operation="MULTIPLY_ADD")[0]
    normal = None
    if source.normal is not None:
        slopes = add("TexImage", 1, 2, image=_image(f"{material.name} normal", source.normal, is_data=True))
        normal = add("NormalMap", 2, 2, None, slopes[0])[0]
    shader = add("BsdfDiffuse", 3, 0, colour, None, normal)[0]
    if source.two_sided:
        through = add("VectorMath", 3, 1, colour, _TRANSLUCENCY, operation="MULTIPLY")[0]
        shader = add("AddShader", 5, 0, shader, add("BsdfTranslucent", 4, 1, through)[0])[0]
    if source.cutout:
        solid = add("Math", 5, -1, picture[1], 0.4, operation="GREATER_THAN")[0]
        shader = add("MixShader", 6, 0, solid, add("BsdfTransparent", 5, 1)[0], shader)[0]
        compat.allow_transparency(material)
    add("OutputMaterial", 7, 0, shader)
    tree.nodes.active = picture[0].node
    material.diffuse_color = (*api.terrain.to_linear(source.color[..., :3]).mean((0, 1)), 1)
    if name in ("crown", "grass"):  # whose colour is in their vertices, which solid shading does not show
        material.diffuse_color = (*api.terrain.GRASS_COLOUR, 1)
    return material


def _image(name: str, pixels: Any, is_data: bool) -> Any:
    image = bpy.data.images.new(name, *pixels.shape[1::-1], alpha=True, is_data=is_data)
    image.alpha_mode = "CHANNEL_PACKED"
    rgba = np.pad(pixels, ((0, 0), (0, 0), (0, 4 - pixels.shape[2])), constant_values=1)
    image.pixels.foreach_set(np.ascontiguousarray(rgba[::-1], np.float32).ravel())
    images.pack_in(image)
    return image
