"""`Preset`, which holds one engine's conventions, and how it packs maps into files."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...base.errors import TexganError
from ...base.plane import Window
from ...base.progress import Notify
from ...maps.kinds import ALL_KINDS, LAYERS, depth_of
from ..writers.formats import SUFFIXES
from ..writers.sheet import Channel, Format, Packing, Sample
from .assets import Level, Material

Size = tuple[int, int]
Files = Mapping[str, tuple[str, tuple[Channel, ...]]]
"""Key -> the suffix of the file's name, and its channels."""

_NEUTRAL = {"color": 0.8, "height": 0.5, "roughness": 0.9, "ao": 1.0, "metalness": 0.0, "opacity": 1.0}


def rgb(name: str) -> tuple[Channel, ...]:
    return tuple(Channel(name, index) for index in range(3))


COLOUR = (*rgb("color"), Channel("opacity"))
ORM = (Channel("ao"), Channel("roughness"), Channel("metalness"))
HEIGHT = (Channel("height"),)
PLAIN: Files = {
    name: (kind.suffix, tuple(Channel(name, index) for index in range(depth_of(name))))
    for name, kind in ALL_KINDS.items()
    if name != "cluster"
}
MASKS: Files = {name: PLAIN[name] for name in LAYERS if name != "cluster"}
RULE_MASKS = ("slope", "altitude", "cluster")  # a land of real scale has its layers' weights instead
ENGINE_MAPS = ("normal", "color", "water", "water_level", "flow", "splat", "splat2", "road", *RULE_MASKS)
"""What an engine with a terrain system of its own wants of a terrain."""


@dataclass(frozen=True)
class Preset:
    """As it stands, this writes plain maps. An engine's subclass overrides what that engine needs."""

    name: str
    files: Files
    layer_files: Files | None = None  # of each terrain layer's material; None writes no layers
    prefix: str = ""
    formats: tuple[Format, ...] = ("png", "exr", "tiff", "r16")
    raw_suffix: str = ".r16"
    tile_name: str = "_x{x}_y{y}"  # y counts southwards, and z northwards
    shared_border: bool = True  # whether a terrain's tiles overlap by one line, or lie side by side
    terrain_height: Format | None = None
    terrain_maps: tuple[str, ...] = ()  # that it wants of a terrain, beside the model's own
    least_layer_metres: float = 0.0  # that a layer's texture must cover

    def check_format(self, kind: Format) -> None:
        if kind not in self.formats:
            raise TexganError(
                f"The preset {self.name} cannot use {kind}. Choose from: {', '.join(self.formats)}."
            )

    def file_name(self, stem: str, kind: Format) -> str:
        return self.prefix + stem + (self.raw_suffix if kind == "r16" else SUFFIXES[kind])

    def check_scale(self, scale: tuple[float, float]) -> None:
        """Refuse a terrain's scale in X and Y if the engine cannot show it."""

    def legal_terrain(self, size: Size, tile: int | None) -> tuple[Size, int | None]:
        """The nearest size that the engine takes, and the side of its tiles if it needs several."""
        return size, tile

    def tiled_size(self, size: Size, tile: int) -> Size:
        """The size that a legal terrain has when it is cut into tiles of about that side."""
        return size

    def tile_side(self, length: int, tile: int) -> int:
        """The side of the tiles along a terrain of `length` pixels."""
        return tile

    def weight_files(self, layers: Sequence[str]) -> Files:
        """Any files that the weights of the layers with these names have beside `files`."""
        return {}

    def scene_files(self, area: Window) -> Collection[str]:
        """The keys of the files that `write_level` needs of the whole area, as with the format png."""
        return ()

    def import_settings(self, level: Level, tiles: Mapping[str, Window], notify: Notify) -> dict[str, str]:
        """What to type into the engine's importer, under its own labels. `tiles` are by their labels."""
        width, length = level.vertex_span(next(iter(tiles.values())))
        low, high = level.heights
        return {"Size": f"{width:.7g} x {length:.7g} m", "Heights": f"{low:.6g} to {high:.6g} m"}

    def layer_settings(self, name: str, metres: float, level: Level) -> dict[str, str]:
        """What to type in for the layer `name`, whose texture is `metres` wide."""
        return {f"Tiling Size of {name}": f"{metres:.4g}"}

    def write_material(self, material: Material) -> dict[str, Path]:
        """Write the file that ties a material's maps together. Returns the new files by their keys."""
        return {}

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        """Write a terrain's scene. Returns the new files by their keys."""
        return {}


def whole_tiles(size: Size, tile: int | None, sides: tuple[int, ...]) -> tuple[Size, int]:
    """The nearest size made of squares that share their borders, and which of `sides` they have."""
    side = min(sides, key=lambda legal: abs(legal - (tile or min(size))))
    width, height = (max(1, round((length - 1) / (side - 1))) * (side - 1) + 1 for length in size)
    return (width, height), side


def packings(
    preset: Preset, depths: Mapping[str, int], kind: Format, heights: tuple[float, float] | None
) -> dict[str, Packing]:
    """The kinds of file by their suffixes, for maps with `depths` channels.

    `heights` is a terrain's range in metres.
    """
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
        elif heights and preset.terrain_height == "exr" and kind != "r16":  # the values are metres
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
