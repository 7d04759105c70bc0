"""Each engine's conventions, as data. docs/engines.md has them as a table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from ...maps.kinds import ALL_KINDS, LAYERS, SPLAT_NAMES, depth_of
from ..writers.sheet import Channel, Format, Packing, Sample

PresetName = Literal["none", "gltf", "unreal", "unity-urp", "unity-hdrp", "godot"]

_NEUTRAL = {"color": 0.8, "height": 0.5, "roughness": 0.9, "ao": 1.0, "metalness": 0.0, "opacity": 1.0}


def _rgb(name: str) -> tuple[Channel, ...]:
    return tuple(Channel(name, index) for index in range(3))


_COLOUR = (*_rgb("color"), Channel("opacity"))
_NORMAL_DX = (Channel("normal", 0), Channel("normal", 1, -1, 1), Channel("normal", 2))
_ORM = (Channel("ao"), Channel("roughness"), Channel("metalness"))
_MASK = (Channel("metalness"), Channel("ao"), Channel(None, offset=1), Channel("roughness", 0, -1, 1))
_HEIGHT = (Channel("height"),)

Files = Mapping[str, tuple[str, tuple[Channel, ...]]]
"""Key -> the suffix of the file's name, and its channels."""


@dataclass(frozen=True)
class Preset:
    files: Files
    prefix: str = ""
    tile_name: str = "_x{x}_y{y}"  # y counts southwards, and z northwards
    terrain_sides: tuple[int, ...] = ()  # that a terrain or its tiles may have; any if there are none
    terrain_height: Format | None = None
    terrain_weights: str = "splat"  # the map that its layers' weights come from
    shared_border: bool = True  # whether a terrain's tiles overlap by one line, or lie side by side
    formats: tuple[Format, ...] = ("png", "exr", "tiff", "r16")


_UNITY_SIDES = tuple(2**power + 1 for power in range(5, 13))
_PLAIN: Files = {
    name: (kind.suffix, tuple(Channel(name, index) for index in range(depth_of(name))))
    for name, kind in ALL_KINDS.items()
    if name != "cluster"
}
_MASKS = {name: _PLAIN[name] for name in LAYERS if name != "cluster"}
_WEIGHTS = {f"weight_{name}": (f"W_{name}", (Channel("splat", n),)) for n, name in enumerate(SPLAT_NAMES)}


def _unity(colour: str, mask: str) -> Preset:
    files = {
        "color": (colour, _COLOUR),
        "normal": ("Normal", _rgb("normal")),
        "mask": (mask, _MASK),
        "height": ("Height", _HEIGHT),
    }
    return Preset(files | _MASKS, tile_name="_{x}_{z}", terrain_sides=_UNITY_SIDES, terrain_height="r16")


PRESETS: dict[PresetName, Preset] = {
    "none": Preset(_PLAIN),
    "gltf": Preset(
        {
            "color": ("BaseColor", _COLOUR),
            "normal": ("Normal", _rgb("normal")),
            "orm": ("ORM", _ORM),
            "height": ("Height", _HEIGHT),
        }
        | _MASKS,
        formats=("png",),
    ),
    "unreal": Preset(
        {"color": ("D", _COLOUR), "normal": ("N", _NORMAL_DX), "orm": ("ORM", _ORM), "height": ("H", _HEIGHT)}
        | {key: file for key, file in _MASKS.items() if key != "splat"}
        | _WEIGHTS,
        prefix="T_",
        shared_border=False,
        terrain_sides=(127, 253, 505, 1009, 2017, 4033, 8129),
        formats=("png", "r16"),
    ),
    "unity-urp": _unity("BaseMap", "MetallicSmoothness"),
    "unity-hdrp": _unity("BaseColorMap", "MaskMap"),
    "godot": Preset(
        {
            "color": ("albedo", _COLOUR),
            "normal": ("normal", _rgb("normal")),
            "orm": ("orm", _ORM),
            "height": ("height", _HEIGHT),
            "albedo_height": ("albedo_height", (*_rgb("color"), Channel("height"))),
            "normal_roughness": ("normal_roughness", (*_rgb("normal"), Channel("roughness"))),
        }
        | _MASKS,
        terrain_height="exr",
        terrain_weights="control",
        shared_border=False,
        formats=("png", "exr", "r16"),
    ),
}


def packings(
    preset: Preset, depths: Mapping[str, int], kind: Format, heights: tuple[float, float] | None
) -> dict[str, Packing]:
    """By suffix, for maps with these numbers of channels. `heights` is a terrain's range in metres."""
    files = dict(preset.files)
    files |= {
        f"cluster{n}": (f"Cluster{n}", (Channel("cluster", n),)) for n in range(depths.get("cluster", 0))
    }
    found = {}
    for key, (suffix, wanted) in files.items():
        leading = wanted if key in ("orm", "mask") else wanted[:1]
        if not any(channel.map in depths for channel in leading) or (
            heights and key in ("albedo_height", "normal_roughness")
        ):
            continue
        channels = tuple(
            _or_neutral(channel, depths)
            for channel in wanted
            if channel.map != "opacity" or "opacity" in depths
        )
        if key == "control":  # its bits must come through unchanged
            found[suffix] = Packing(key, channels, "exr", "<f4", "R")
        elif key not in ("height", "water_level"):
            form: Format = "png" if kind == "r16" else kind
            found[suffix] = Packing(key, channels, form, "<f2" if form == "exr" else "u1")
        elif (
            heights and preset.terrain_height == "exr" and kind != "r16"
        ):  # Terrain3D takes the values for metres
            found[suffix] = Packing(
                key, (Channel(key, 0, heights[1] - heights[0], heights[0]),), "exr", "<f4", "R"
            )
        else:
            form = "r16" if heights and preset.terrain_height == "r16" else kind
            sample: Sample = "<f4" if form == "exr" else "<u2"
            found[suffix] = Packing(key, channels, form, sample)
    return found


def _or_neutral(channel: Channel, depths: Mapping[str, int]) -> Channel:
    if channel.map is None or channel.map in depths:
        return channel
    return replace(channel, map=None, offset=channel.offset + channel.scale * _NEUTRAL[channel.map])


def for_layer(preset: Preset) -> Preset:
    """For the material of a terrain's layer. Unity's terrain shaders read its height from the mask's blue."""
    if "mask" not in preset.files:
        return preset
    return replace(preset, files={**preset.files, "mask": ("MaskMap", (*_MASK[:2], *_HEIGHT, _MASK[3]))})
