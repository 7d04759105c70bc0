"""The parts of `scene.texgan` that say where files go to, and where pictures come from."""

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from .. import compat


class ExportSettings:
    folder: StringProperty(
        name="Folder",
        description="Where exports go, and maps that are too large to pack into the .blend",
        default="//texgan/",
        subtype="DIR_PATH",
        options=compat.relative_paths(),
    )
    preset: EnumProperty(
        name="For",
        description="The engine whose names, channels and sizes the files get",
        items=[
            ("none", "Any program", "One file for each map"),
            ("gltf", "glTF", "A scene with the material on a square, or with the terrain"),
            ("unreal", "Unreal", "DirectX normals, an ORM map, and landscape sizes"),
            ("unity-urp", "Unity URP", "A metallic and smoothness map, and RAW terrains"),
            ("unity-hdrp", "Unity HDRP", "A mask map, and RAW terrains"),
            ("godot", "Godot", "A .tres material, and maps for Terrain3D"),
        ],
    )
    format: EnumProperty(
        name="Format",
        description="The files' format",
        items=[
            ("png", "PNG", "Heights at 16 bit"),
            ("exr", "OpenEXR", "Heights as floats"),
            ("tiff", "TIFF", "Tiled BigTIFF, for the largest maps"),
            ("r16", "R16", "Heights as raw 16-bit numbers, and the rest as PNG"),
        ],
    )


class SourceSettings:
    """For scanning and learning."""

    source: EnumProperty(
        name="Source",
        description="Where the picture comes from",
        items=[
            ("FILE", "File or folder", "A photo, a folder of photos, or a PBR set's folder or zip"),
            ("IMAGE", "Open image", "An image in this file"),
        ],
    )
    source_path: StringProperty(
        name="Path",
        description="A photo, a folder of photos, or a PBR set",
        subtype="FILE_PATH",
        options=compat.relative_paths(),
    )
    source_image: PointerProperty(
        name="Image", description="The image to scan, or to learn from", type=bpy.types.Image
    )
    minutes: FloatProperty(
        name="Minutes",
        description="How long to learn. You can stop early",
        default=5,
        min=0.1,
        max=1440,
        precision=1,
        step=100,
    )
    exemplar_size: IntProperty(
        name="Detail",
        description="The longer side that the photo is shrunk to. More needs more minutes",
        default=512,
        min=64,
        max=8192,
        subtype="PIXEL",
    )
    even_light: BoolProperty(
        name="Even out lighting",
        description="Remove gradients and vignetting from a photo first",
        default=True,
    )
