"""Whether a model's description, which may come from a stranger, is of something that can be run.

A failed check raises ValueError, which names the field as the file's JSON spells it.
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import cast

from ..base.plane import Window
from ..maps.kinds import KINDS, channel_count
from .model import DETAILS, Layout, ModelInfo, Scan, Tiles, can_guide
from .network import PIECE_NUMBERS, Network, NetworkLayer

MAX_FILE_BYTES = 256 << 20
MAX_LAYERS = 128
MAX_CHANNELS = 4096
MAX_KERNEL = 7
MAX_STRIDE = 256
MAX_WAVES = 64
MAX_STAGES = len(DETAILS) - 1
MAX_LOOKS = 64
MAX_TRAITS = 8
MIN_TILES, MAX_TILES = 1024, 131_072
MAX_CLUSTERS = 64
MAX_FLOPS_PER_PIXEL = 4e6  # SGAN6 has 0.2 million
MAX_VALUES_PER_PIXEL = 128  # in any one layer's output; the papers' networks have 16
MIN_SCAN_SIDE, MAX_SCAN_SIDE = 64, 4096
MAX_PLAN_SIDE = 2048
MAX_LANDMARKS, MAX_COVER = 64, 128
LAYOUT_SCALES = (1 / 4, 16)
_PLAIN = ("inject", "conv", "gate", "norm", "up", "shuffle")


def check_info(info: ModelInfo) -> None:
    _expect(set(info.maps) <= set(KINDS), f"maps must be among {', '.join(KINDS)}")
    _distinct("maps", info.maps)
    _within("exemplar_size", info.exemplar_size, 1, 1 << 24)
    _within("relief", info.relief, 0, math.inf)
    _within("metres", info.metres, 0, math.inf)
    _expect(bool(re.fullmatch(r"\w{0,64}", info.weights_of, re.ASCII)), "weights_of must be a model's name")
    _expect(bool(info.scan) == (info.method == "scan"), "scan must be given exactly if method is 'scan'")
    if info.scan:
        _check_scan(info, info.scan)
    else:
        _check_generator(info)
    _check_traits(info)


def least_pitch(side: int) -> int:
    """The smallest patch spacing on a plan of that side. Smaller patches take too long to search for."""
    return max(8, side // 64)


def _check_scan(info: ModelInfo, scan: Scan) -> None:
    _expect(info.network == Network(()), "network must be empty in a scan")
    for field in ("harmonics", "courses", "looks", "tiles", "stages"):
        _expect(not getattr(info, field), f"{field} must be empty in a scan")
    _expect("color" in info.maps, "maps must include color in a scan")
    _within("scan.step", scan.step, 1, 8)
    _within("scan.shape", scan.shape, MIN_SCAN_SIDE, MAX_SCAN_SIDE)
    _expect(not any(side % scan.step for side in scan.shape), "scan.step must divide scan.shape")
    _within("scan.shape over scan.step", scan.plan_shape, 32, MAX_PLAN_SIDE)
    for side, pitch, lap in zip(scan.plan_shape, scan.pitch, scan.lap, strict=True):
        _within("scan.pitch", pitch, least_pitch(side), side // 2)
        _within("scan.lap", lap, 4, pitch * 7 // 8)
    _expect(
        not (scan.turns and (scan.pattern or scan.layout or scan.pitch[0] != scan.pitch[1])),
        "scan.turns needs square patches, and neither a pattern nor a layout",
    )
    _within("the number of scan.landmarks", len(scan.landmarks), 0, MAX_LANDMARKS)
    for mark in scan.landmarks:
        _within("a landmark's radius", mark.radius, 1, MAX_COVER if mark.cover else MAX_PLAN_SIDE)
        _within(
            "a landmark's y, x or cover", (mark.y, mark.x, *(mark.cover or ())), -MAX_PLAN_SIDE, MAX_PLAN_SIDE
        )
    if scan.pattern:
        _within("scan.pattern.cells", scan.pattern.cells, 1, MAX_PLAN_SIDE)
        _within("scan.pattern.basis", scan.pattern.basis, -0.5, 0.5)
    if scan.layout:
        _check_layout(scan.layout)


def _check_layout(layout: Layout) -> None:
    info = layout.info
    inputs = channel_count(name for name in info.maps if name in ("color", "height")) + 1
    _expect(can_guide(info), "scan.layout.info must be a generator of one texture, with colour")
    _within("scan.layout.scale", layout.scale, *LAYOUT_SCALES)
    _equal("the row lengths of scan.layout.features", [len(row) for row in layout.features], [inputs] * 3)
    _within("scan.layout.features", layout.features, -1e6, 1e6)
    _expect(
        not any(layer.name.startswith("scan") for layer in info.network.layers),
        "no layer's name in scan.layout may start with 'scan'",
    )
    check_info(info)


def _check_generator(info: ModelInfo) -> None:
    network = info.network
    _check_network("network", network)
    _equal("the number of channels that network puts out", network.widths[-1], channel_count(info.maps))
    _equal("the number of harmonics", len(info.harmonics), network.waves)
    _within("harmonics", info.harmonics, -1024, 1024)
    _within("the number of looks", len(info.looks), *((1, MAX_LOOKS) if network.codes else (0, 0)))
    for look in info.looks:
        _equal(f"the length of the code of the look {look.name!r}", len(look.code), network.codes)
    if courses := info.courses:
        _expect(network.waves > 0, "courses need network.waves")
        _within("courses.axis", courses.axis, 0, 1)
        _within("the number of courses.edges", len(courses.edges), 1, 1024)
        _within("courses.width", courses.width, 1, math.inf)
        _expect(0 <= courses.jitter < 1, "courses.jitter must be at least 0 and below 1")
        _expect(courses.length == 0 or courses.length >= 1, "courses.length must be 0, or at least 1")
    reads_pieces = any(layer.pieces for layer in network.layers)
    _expect(bool(courses) == reads_pieces, "courses must be given exactly if a layer reads pieces")
    _expect(
        bool(info.tiles) == (info.method == "tilegan") == bool(network.picture),
        "tiles and network.picture must be given exactly if method is 'tilegan'",
    )
    if info.tiles:
        _check_tile_networks(network, info.tiles.encoder)
        _check_tiles(info, info.tiles)
    else:
        _check_plain("network", network)
        last = next(layer for layer in reversed(network.layers) if layer.op != "shuffle")
        _expect(last.op == "conv" and not last.skip, "network.layers must end in a conv without a skip")
    _check_stages(info)


def _check_stages(info: ModelInfo) -> None:
    _within("the number of stages", len(info.stages), 0, MAX_STAGES)
    for number, (detail, stage) in enumerate(zip(info.details[1:], info.stages, strict=True)):
        field = f"stages[{number}]"
        ops = [layer.op for layer in stage]
        _equal(f"the first and last ops of {field}", ops[:1] + ops[-3:], ["emit", "conv", "shuffle", "sum"])
        _expect(
            set(ops[1:-3]) <= {"grain", "conv", "gate", "norm"},
            f"the inner layers of {field} must be grain, conv, gate or norm",
        )
        # With a smaller kernel, the picture would not reach as far as its doubling reads.
        _within(f"the kernel of the last conv of {field}", stage[-3].kernel, 3, MAX_KERNEL)
        _expect(not stage[-3].skip, f"the last conv of {field} must have no skip")
        network = info.network_at(detail)
        _equal(f"the number of channels that {field} puts out", network.widths[-1], info.network.widths[-1])
        _check_network(field, network, most_stride=MAX_STRIDE * detail)
    if info.stages or info.traits:
        layers = info.network_at(info.detail).layers
        _distinct("the layers' names", [layer.name for layer in layers if layer.name or layer.op == "inject"])


def _check_tile_networks(network: Network, encoder: Network) -> None:
    _check_network("tiles.encoder", encoder, network.stride)
    _check_plain("tiles.encoder", encoder)
    ops: list[str] = [layer.op for layer in network.layers]
    _equal(
        "the second and last ops of network", ops[1:2] + ops[-4:], ["base", "conv", "conv", "shuffle", "sum"]
    )
    for op, count in (("base", 1), ("shuffle", 1), ("sum", 1), ("grain", 0)):
        _equal(f"the number of {op} layers in network", ops.count(op), count)
    _within("the kernel of the last conv of network", network.layers[-3].kernel, 3, MAX_KERNEL)
    _equal("network.picture", network.picture, network.widths[-1])
    _expect(not network.waves + network.codes + encoder.waves, "waves and network.codes must be 0 with tiles")
    _equal("tiles in the first layer of network", network.layers[0].tiles, encoder.widths[-1])
    _expect(not any(layer.tiles for layer in network.layers[1:]), "only the first layer may read tiles")
    _expect(not any(layer.pieces for layer in encoder.layers), "no layer of tiles.encoder may read pieces")
    _within("the stride of tiles.encoder", encoder.stride, 2, 8)
    _within("the stride of network", network.stride, 8, 64)


def _check_tiles(info: ModelInfo, tiles: Tiles) -> None:
    _expect(info.maps in (("color",), ("height",), ("color", "height")), "maps must be color, height or both")
    _equal("tiles.encoder.codes", tiles.encoder.codes, channel_count(info.maps[:1]) + 2)
    _within("tiles.count", tiles.count, MIN_TILES, MAX_TILES)
    _within("tiles.clusters", tiles.clusters, 1, MAX_CLUSTERS)
    _within("tiles.smoothing", tiles.smoothing, 1, 256)
    _expect(0 < tiles.spread <= 1, "tiles.spread must be above 0 and at most 1")
    _within("tiles.span", tiles.span, 0, 1)
    _within("tiles.heights", tiles.heights, -1e8, 1e8)
    _expect(tiles.span[0] <= tiles.span[1], "tiles.span must ascend")
    _expect(tiles.heights[0] <= tiles.heights[1], "tiles.heights must ascend")
    _within("tiles.level", tiles.level, 0, 1e8)
    _expect(
        not tiles.level
        or (info.maps == ("height",) and info.metres > 0 and tiles.heights[0] < tiles.heights[1]),
        "tiles.level needs a height map alone, metres, and a range of tiles.heights",
    )
    _within("the length of tiles.relief", len(tiles.relief), 0, 256 * (tiles.guided == 1))
    _within("tiles.relief", tiles.relief, 0, 1)
    _within("the length of tiles.mottle", len(tiles.mottle), 0, 3 * (tiles.guided == 3))
    _expect(all(len(colour) == 3 for colour in tiles.mottle), "tiles.mottle must hold RGB colours")
    _within("tiles.mottle", tiles.mottle, -1, 1)


def _check_traits(info: ModelInfo) -> None:
    _within("the number of traits", len(info.traits), 0, 0 if info.tiles else MAX_TRAITS)
    _distinct("the traits' names", [trait.name for trait in info.traits])
    for number, trait in enumerate(info.traits):
        field = f"traits[{number}]"
        _expect(
            bool(re.fullmatch("[a-z][a-z0-9_]{0,31}", trait.name)),
            f"{field}.name must be up to 32 of a-z, 0-9 and _, not {trait.name!r:.40}",
        )
        _within(f"{field}.wear", trait.wear, -1, 1)
        _within(f"{field}.reach", trait.reach, 0, 256)
        _equal(f"the length of {field}.features", len(trait.features), 3 if info.scan else 0)
        _within(f"{field}.features", trait.features, -1, 1)
        _within(f"{field}.tint", trait.tint, -1, 1)
        _distinct(f"the layers of {field}.offsets", [offset.layer for offset in trait.offsets])
        for offset in trait.offsets:
            _within(f"a layer of {field}.offsets", offset.layer, 0, len(info.network.layers) - 1)
            layer = info.network.layers[offset.layer]
            _expect(layer.op == "inject", f"{field}.offsets must be for inject layers")
            _equal(f"the length of a noise of {field}.offsets", len(offset.noise), layer.noise)
            _expect(
                len(offset.pieces) in (0, PIECE_NUMBERS * layer.pieces),
                f"the pieces of {field}.offsets must be empty, or {PIECE_NUMBERS} if its layer reads any",
            )
            _within(f"{field}.offsets", (offset.noise, offset.pieces), -16, 16)


def _check_plain(field: str, network: Network) -> None:
    _expect(
        all(layer.op in _PLAIN and not layer.tiles for layer in network.layers),
        f"the layers of {field} must read no tiles, and be among {', '.join(_PLAIN)}",
    )


def _check_network(field: str, network: Network, cell: int = 1, most_stride: int = MAX_STRIDE) -> None:
    """`cell` is the size in pixels of what the last layer puts out."""
    _within(f"the number of layers in {field}", len(network.layers), 1, MAX_LAYERS)
    _equal(f"the first op of {field}", network.layers[0].op, "inject")
    _within(f"the stride of {field}", network.stride, 1, most_stride)
    _within(f"{field}.waves", network.waves, 0, MAX_WAVES)
    _within(f"{field}.codes", network.codes, 0, MAX_CHANNELS)
    before = 0
    for layer, width, stride in zip(network.layers, network.widths, network.strides, strict=True):
        _check_layer(layer, before, width, min(MAX_CHANNELS, MAX_VALUES_PER_PIXEL * (stride * cell) ** 2))
        before = width
    halo = network.source(Window(0, 0, 1, 1), range(len(network.layers)))
    _within(f"the receptive field of {field}", halo.width * network.stride, 1, 8192)
    _within(
        f"the cost of {field} in operations a pixel",
        network.flops_per_pixel() / cell**2,
        0,
        MAX_FLOPS_PER_PIXEL,
    )


def _check_layer(layer: NetworkLayer, before: int, width: int, most: int) -> None:
    """It reads `before` channels and puts out `width`, and may have `most`."""
    where = f"in the {layer.op} layer {layer.name!r:.40}"
    options = {"inject": "noise pieces tiles", "grain": "noise", "conv": "skip"}.get(layer.op, "").split()
    for option in ("noise", "pieces", "tiles", "traits", "skip"):
        _expect(option in options or not getattr(layer, option), f"{option} is not allowed {where}")
    _expect(layer.op == "conv" or layer.activation == "none", f"activation is not allowed {where}")
    kernels = range(1, {"conv": MAX_KERNEL, "read": 3}.get(layer.op, 1) + 1, 2)
    _expect(layer.kernel in kernels, f"kernel {where} is {layer.kernel}, and must be one of {list(kernels)}")
    _within(f"channels {where}", width, 1, most)
    _within(f"noise {where}", layer.noise, int("noise" in options and layer.tiles <= 0), most)
    _within(f"tiles {where}", layer.tiles, 0, MAX_CHANNELS)
    if layer.op == "shuffle":
        _expect(before % 4 == 0, f"the input channels {where} must be a multiple of 4")
    elif before and (layer.op != "conv" or layer.skip):
        _equal(f"channels {where}", width, before)


def _within(field: str, value: float | tuple[object, ...], least: float, most: float) -> None:
    """`value` is a number, or tuples of them to any depth."""
    for number in _numbers(value):
        _expect(least <= number <= most, f"{field} is {number!s:.24}, and must be {least:g} to {most:g}")


def _numbers(value: object) -> Iterable[float]:
    if isinstance(value, tuple | list):
        return (number for item in value for number in _numbers(item))
    return [cast(float, value)]


def _equal(field: str, value: object, wanted: object) -> None:
    _expect(value == wanted, f"{field} must be {wanted!r}, not {value!r:.60}")


def _distinct(field: str, values: Sequence[object]) -> None:
    _expect(len(set(values)) == len(values), f"{field} must all differ")


def _expect(holds: bool, reason: str) -> None:
    if not holds:
        raise ValueError(reason)
