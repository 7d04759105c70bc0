"""A level as a Godot 4 scene. Its script and shaders are the files in runtime/, copied under its name."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ....base.files import write_text
from ....maps.colour import to_srgb
from ..assets import Level, MeshMaterial, Road
from ..gltf.scenes import write_own_meshes
from ..surfaces import surfaces_of
from .geometry import geometry_of
from .resource import Code, Scene, call, write_data, write_import_settings

MOST_SIDE = 8192
MAPS = ("height", "normal", "color", "splat", "splat2", "water", "density_grass", "density_stone")
"""The keys of the maps that the scene uses. Only the first is needed."""

_RUNTIME = Path(__file__).with_name("runtime")
_MOST_LAYERS = 8
_LOSSLESS = {
    "compress/mode": 0,
    "compress/normal_map": 2,  # disabled, since it would drop the blue and the alpha
    "roughness/mode": 1,  # disabled
    "process/fix_alpha_border": False,  # alpha is data, and no colour may be changed under it
    "detect_3d/compress_to": 0,  # or the editor compresses it once it is seen in 3D
}
_SUN_AZIMUTH, _SUN_ELEVATION = 242.0, 34.0  # degrees from north to east, and above the horizon


def write_level(level: Level) -> dict[str, Path]:
    return _Writer(level).write()


def write_texture_settings(path: Path, mipmaps: bool) -> None:
    write_import_settings(path, "texture", _LOSSLESS | {"mipmaps/generate": mipmaps})


class _Writer:
    def __init__(self, level: Level) -> None:
        self._level = level
        self._scene = Scene()
        self._files: dict[str, Path] = {}

    def write(self) -> dict[str, Path]:
        level, scene = self._level, self._scene
        surfaces = surfaces_of(level, textured=False)
        data = self._files["level_data"] = level.path("_level.res")
        write_data(data, geometry_of(level, surfaces))
        own = write_own_meshes(level)
        worn = {part.material for prop in level.props for mesh in (*prop.near, *prop.far) for part in mesh}
        materials = {one.name: self._prop_material(one) for one in sorted(worn, key=lambda one: one.name)}
        materials |= {one.material.name: self._surface_material(one.material) for one in surfaces.values()}
        if any(prop.own and prop.instances is None for prop in level.props):
            materials["own_cover"] = self._material("foliage", {})
        properties = {
            "script": scene.file(self._runtime("level.gd"), "Script"),
            "data": scene.file(data, "Resource"),
            "maps": {key: self._texture(path, key != "height") for key, path in level.whole.items()},
            "layer_albedo_height": self._layer_textures("albedo_height"),
            "layer_normal_roughness": self._layer_textures("normal_roughness"),
            "ground_material": self._ground_material(),
            "materials": materials,
            "own_meshes": {
                key.removeprefix("mesh_"): scene.file(path, "PackedScene") for key, path in own.items()
            },
        }
        scene.node(re.sub(r'[.:@/"%]', "_", level.name), "Node3D", None, properties)
        self._add_daylight()
        for number, road in enumerate(level.roads, 1):
            self._add_road(f"Road{number}", road)
        scene.write(level.path(".tscn"))
        return {"scene": level.path(".tscn")} | self._files | own

    def _runtime(self, name: str) -> Path:
        """Copy a script or a shader beside the scene, with what it includes put in its place."""
        key = name.replace(".", "_")
        if key not in self._files:
            text = re.sub(r'#include "(.*)"', lambda found: _source(found[1]), _source(name))
            self._files[key] = self._level.path(f"_{name}")
            write_text(self._files[key], text)
        return self._files[key]

    def _texture(self, path: Path, mipmaps: bool = True) -> Code:
        write_texture_settings(path, mipmaps)
        return self._scene.file(path, "Texture2D")

    def _layer_textures(self, key: str) -> Code:
        textures = (
            self._texture(layer.files[key]).text for layer in self._level.layers if key in layer.files
        )
        return Code(f"Array[Texture2D]([{', '.join(textures)}])")

    def _material(self, shader: str, parameters: dict[str, Any]) -> Code:
        file = self._scene.file(self._runtime(f"{shader}.gdshader"), "Shader")
        named = {f"shader_parameter/{key}": value for key, value in parameters.items()}
        return self._scene.resource(
            "ShaderMaterial", {"resource_local_to_scene": True, "shader": file} | named
        )

    def _ground_material(self) -> Code:
        layers = list(self._level.layers)
        padded = [*layers, *layers[:1] * (_MOST_LAYERS - len(layers))]
        return self._material(
            "ground",
            {
                "layer_count": len(layers),
                "layer_metres": call("PackedFloat32Array", [layer.metres for layer in padded]),
                "layer_colors": call("PackedVector3Array", [layer.colour for layer in padded]),
                "layer_heights": call("PackedVector2Array", [layer.height for layer in padded]),
            },
        )

    def _surface_material(self, material: MeshMaterial) -> Code:
        if material.alpha == "BLEND":
            return self._material("water", {})
        colour = call("Color", [*to_srgb(np.array(material.tint)), 1])
        return self._scene.resource(
            "StandardMaterial3D", {"albedo_color": colour, "roughness": material.roughness}
        )

    def _prop_material(self, material: MeshMaterial) -> Code:
        pictures = {"albedo": material.color, "bumps": material.normal}
        parameters: dict[str, Any] = {key: self._texture(path) for key, path in pictures.items() if path}
        parameters |= {"has_bumps": bool(material.normal), "is_thin": material.two_sided}
        if material.ground_colour:
            parameters["replaced_color"] = call("Vector3", material.ground_colour)
            parameters["brightest_color"] = call("Vector3", material.brightest_colour)
        return self._material("foliage" if material.alpha == "MASK" else "prop", parameters)

    def _add_daylight(self) -> None:
        scene = self._scene
        horizon = call("Color", (0.73, 0.78, 0.85, 1))
        sky = {
            "sky_top_color": call("Color", (0.39, 0.54, 0.77, 1)),
            "sky_horizon_color": horizon,
            "ground_horizon_color": horizon,
            "ground_bottom_color": call("Color", (0.45, 0.52, 0.58, 1)),
        }
        environment = {
            "background_mode": 2,  # the sky
            "sky": scene.resource("Sky", {"sky_material": scene.resource("ProceduralSkyMaterial", sky)}),
            "ambient_light_source": 2,  # a colour, which both renderers treat alike
            "ambient_light_color": call("Color", (0.66, 0.71, 0.79, 1)),
            "fog_enabled": True,
            "fog_light_color": horizon,
            "fog_density": 0.06 / max(2000.0, *self._level.metres),
            "fog_sky_affect": 0.0,
        }
        sun = {
            "rotation": call("Vector3", np.radians((-_SUN_ELEVATION, 180 - _SUN_AZIMUTH, 0))),
            "light_color": call("Color", (1, 0.97, 0.92, 1)),
            "light_energy": 1.34,
            "shadow_enabled": True,
            "directional_shadow_max_distance": 500.0,
            "directional_shadow_split_1": 0.04,
            "directional_shadow_split_2": 0.13,
            "directional_shadow_split_3": 0.38,
        }
        scene.node("Daylight", "Node3D", ".", {})
        scene.node(
            "Sky", "WorldEnvironment", "Daylight", {"environment": scene.resource("Environment", environment)}
        )
        scene.node("Sun", "DirectionalLight3D", "Daylight", sun)

    def _add_road(self, name: str, road: Road) -> None:
        width, length = self._level.metres
        points = np.zeros((len(road.points), 3, 3))  # each has two handles, and then its position
        points[:, 2] = road.points - (width / 2, 0, length / 2)
        data = {
            "points": call("PackedVector3Array", points),
            "tilts": call("PackedFloat32Array", np.zeros(len(points))),
        }
        curve = self._scene.resource("Curve3D", {"_data": data, "point_count": len(points)})
        self._scene.node(name, "Path3D", ".", {"curve": curve, "metadata/width": float(road.width)})


def _source(name: str) -> str:
    return (_RUNTIME / name).read_text(encoding="utf-8")
