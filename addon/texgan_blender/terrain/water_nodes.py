"""The water's material, which all terrains share. It takes the depth from the mesh, and so needs no image."""

from typing import Any

import bpy

from .. import compat
from ..shading.graph import Graph, shared
from ..shading.projection import on_object

ATTRIBUTE = "texgan_water"  # at each vertex: the depth in metres, 1 for the sea, and the metres in a unit
DEEP = 14.0  # metres, from which all water looks the same
_KEY = "texgan_water"
# Linear colours, when shallow and when deep, and the depth in metres at which the bed is all but hidden.
_FRESH = (0.03, 0.06, 0.04), (0.006, 0.022, 0.028), 2.2
_SALT = (0.03, 0.2, 0.19), (0.004, 0.028, 0.06), 5.0
_FOAM, _RAPIDS, _SURF_METRES = (0.6, 0.64, 0.65), (0.99, 0.9), 0.45  # rapids lie between these cosines
_REFLECTANCE = 0.02  # seen from straight above
_RIPPLES = {"Scale": 0.55, "Detail": 3, "Roughness": 0.6}
_RIPPLE_HEIGHT = (0.07, 0.3)  # metres, on fresh water and at sea
_FAR_METRES = 900.0  # by which ripples have become roughness


def material() -> Any:
    if found := next((one for one in bpy.data.materials if one.get(_KEY) and not one.library), None):
        return found
    made = bpy.data.materials.new("TexGAN water")
    made[_KEY] = True
    made.diffuse_color = (*_SALT[1], 1)
    compat.use_nodes(made)
    compat.allow_transparency(made)
    nodes, links = made.node_tree.nodes, made.node_tree.links
    nodes.clear()
    # Exporters take the Principled BSDF, which is not mixed in.
    plain, group, mix, output = (
        nodes.new(f"ShaderNode{kind}") for kind in ("BsdfPrincipled", "Group", "MixShader", "OutputMaterial")
    )
    plain.inputs[0].default_value = made.diffuse_color
    plain.inputs["Roughness"].default_value = 0.1
    group.node_tree = shared("water", _build)
    mix.inputs[0].default_value = 1
    for node, location in zip(
        (plain, group, mix, output), ((-300, 400), (-300, -100), (50, 0), (250, 0)), strict=True
    ):
        node.location = location
    for source, target in ((plain, mix.inputs[1]), (group, mix.inputs[2]), (mix, output.inputs[0])):
        links.new(source.outputs[0], target)
    return made


def _build(graph: Graph) -> None:
    def ramp(value: Any, start: Any, end: Any) -> Any:
        return graph.node("MapRange", value, start, end)[0]

    def mixed(share: Any, first: Any, second: Any) -> Any:
        return graph.node("MixShader", share, first, second)[0]

    depth, salt, unit = graph.node("Attribute", attribute_name=ATTRIBUTE)[1].parts()
    place = on_object(graph)[0] * unit
    pairs = zip(_FRESH[:2], _SALT[:2], strict=True)
    shallow, deep = (graph.node("MixRGB", salt, (*fresh, 1), (*sea, 1))[0] for fresh, sea in pairs)
    colour = shallow.towards(deep, ramp(depth, 0, DEEP).math("POWER", 0.45))
    murk = ramp(depth, 0, salt * (_SALT[2] - _FRESH[2]) + _FRESH[2]).math("POWER", 0.6)
    body = mixed(murk, graph.node("BsdfTransparent")[0], graph.node("BsdfDiffuse", colour)[0])

    ripples = graph.node("TexNoise", place * (1, 0.55, 1), **_RIPPLES)[0]
    far = ramp(graph.node("CameraData")[2] * unit, 0, _FAR_METRES)
    height = (salt * (_RIPPLE_HEIGHT[1] - _RIPPLE_HEIGHT[0]) + _RIPPLE_HEIGHT[0]) / unit
    normal = graph.node("Bump", far * -0.8 + 1, height, Height=ripples)[0]
    # Schlick's approximation, since the Fresnel node reflects all the light that comes from below.
    grazing = graph.node("LayerWeight", 0.5, normal)[1].math("POWER", 5)
    gloss = graph.node(
        "BsdfGlossy" if bpy.app.version < (4, 0) else "BsdfAnisotropic",
        (1, 1, 1, 1),
        far * 0.12 + 0.06,
        Normal=normal,
    )[0]
    surface = mixed((grazing * 0.7 + _REFLECTANCE) * ramp(depth, 0, 0.05), body, gloss)

    rapids = ramp(graph.node("NewGeometry")[1].dot((0, 0, 1)), *_RAPIDS)
    surf = ramp(depth, _SURF_METRES, 0) * salt
    froth = graph.node("TexNoise", place, Scale=1.3, Detail=3, Roughness=0.75)[0]
    foam = ramp(rapids.math("MAXIMUM", surf) * 0.42 + froth, 0.76, 0.95) * ramp(depth, 0, 0.03)
    graph.output("Shader", mixed(foam, surface, graph.node("BsdfDiffuse", (*_FOAM, 1))[0]), "Shader")
