"""Whether a description, which may come from a stranger, is of a network that can be run."""

from ..base.plane import Window
from ..maps.kinds import KINDS, channel_count
from .model import DETAILS, ModelInfo, Scan, Tiles, can_guide
from .network import Network, NetworkLayer

MAX_FILE_BYTES = 256 << 20
MAX_LAYERS = 128
MAX_CHANNELS = 4096
MAX_KERNEL = 7
MAX_STRIDE = 256
MAX_WAVES = 64
MAX_STAGES = len(DETAILS) - 1
MAX_LOOKS = 64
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
    """Raises ValueError with the reason."""
    _expect(set(info.maps) <= set(KINDS) and len(set(info.maps)) == len(info.maps), "it lists unknown maps")
    _expect(info.exemplar_size > 0 and info.relief >= 0 and info.metres >= 0, "its scale is absurd")
    _expect(bool(info.scan) == (info.method == "scan"), "its method does not match its contents")
    if info.scan:
        _check_scan(info, info.scan)
    else:
        _check_generator(info)


def least_pitch(side: int) -> int:
    """Of the pieces of a plan. Each is searched for over all of it, so smaller ones would take too long."""
    return max(8, side // 64)


def _check_scan(info: ModelInfo, scan: Scan) -> None:
    _expect(
        info.network == Network(())
        and not (info.harmonics or info.courses or info.looks or info.tiles or info.stages),
        "it is both a scan and a generator",
    )
    _expect(
        "color" in info.maps
        and 1 <= scan.step <= 8
        and all(MIN_SCAN_SIDE <= side <= MAX_SCAN_SIDE and side % scan.step == 0 for side in scan.shape)
        and all(32 <= side <= MAX_PLAN_SIDE for side in scan.plan_shape),
        "its picture's size is absurd",
    )
    _expect(
        all(
            least_pitch(side) <= pitch <= side // 2 and 4 <= lap <= pitch * 7 // 8
            for side, pitch, lap in zip(scan.plan_shape, scan.pitch, scan.lap, strict=True)
        )
        and not (scan.turns and (scan.pattern or scan.layout or scan.pitch[0] != scan.pitch[1])),
        "its pieces are absurd",
    )
    _expect(
        len(scan.landmarks) <= MAX_LANDMARKS
        and all(
            0 < mark.radius <= (MAX_COVER if mark.cover else MAX_PLAN_SIDE)
            and all(abs(place) <= MAX_PLAN_SIDE for place in (mark.y, mark.x, *(mark.cover or ())))
            for mark in scan.landmarks
        ),
        "its landmarks are absurd",
    )
    if pattern := scan.pattern:
        _expect(
            all(1 <= cells <= MAX_PLAN_SIDE for cells in pattern.cells)
            and all(abs(part) <= 0.5 for wave in pattern.basis for part in wave),
            "its pattern is absurd",
        )
    if layout := scan.layout:
        inputs = channel_count(name for name in layout.info.maps if name in ("color", "height")) + 1
        _expect(
            can_guide(layout.info)
            and LAYOUT_SCALES[0] <= layout.scale <= LAYOUT_SCALES[1]
            and [len(row) for row in layout.features] == [inputs] * 3
            and all(abs(weight) < 1e6 for row in layout.features for weight in row)
            and not any(layer.name.startswith("scan") for layer in layout.info.network.layers),
            "its layout is absurd",
        )
        check_info(layout.info)


def _check_generator(info: ModelInfo) -> None:
    network = info.network
    _check_network(network)
    _expect(network.widths[-1] == channel_count(info.maps), "its maps do not match its network")
    _expect(len(info.harmonics) == network.waves, "its waves do not match its network")
    _expect(all(abs(n) <= 1024 for pair in info.harmonics for n in pair), "its waves are absurd")
    _expect(bool(info.looks) == bool(network.codes) and len(info.looks) <= MAX_LOOKS, "its looks are absurd")
    _expect(all(len(look.code) == network.codes for look in info.looks), "its looks do not match its network")
    if courses := info.courses:
        sound = (
            courses.axis in (0, 1)
            and network.waves > 0
            and 0 < len(courses.edges) <= 1024
            and 0 <= courses.jitter < 1
        )
        _expect(
            sound and courses.width >= 1 and (courses.length == 0 or courses.length >= 1),
            "its courses are absurd",
        )
    _expect(
        bool(courses) == any(layer.pieces for layer in network.layers), "its courses do not match its network"
    )
    _expect(
        bool(info.tiles) == (info.method == "tilegan") == bool(network.picture),
        "its method does not match its network",
    )
    if info.tiles:
        _check_tiles(info, info.tiles)
    else:
        _expect(
            all(layer.op in _PLAIN and not layer.tiles for layer in network.layers),
            "its layers are for tiles",
        )
        last = next(layer for layer in reversed(network.layers) if layer.op != "shuffle")
        _expect(last.op == "conv" and not last.skip, "its last layer makes no maps")
    _check_stages(info)


def _check_stages(info: ModelInfo) -> None:
    _expect(len(info.stages) <= MAX_STAGES, f"it has more than {MAX_STAGES} detail stages")
    for detail, stage in zip(info.details[1:], info.stages, strict=True):
        ops, network = [layer.op for layer in stage], info.network_at(detail)
        _expect(
            ops[:1] == ["emit"]
            and set(ops[1:-3]) <= {"grain", "conv", "gate", "norm"}
            and ops[-3:] == ["conv", "shuffle", "sum"]
            and stage[-3].kernel > 1  # or the picture would not reach as far as its doubling reads
            and not stage[-3].skip
            and network.widths[-1] == info.network.widths[-1],
            "its detail stages are absurd",
        )
        _check_network(network, most_stride=MAX_STRIDE * detail)
    names = [layer.name for layer in info.network_at(info.detail).layers if layer.name]
    _expect(not info.stages or len(set(names)) == len(names), "two of its layers have one name")


def _check_tiles(info: ModelInfo, tiles: Tiles) -> None:
    network, encoder = info.network, tiles.encoder
    _check_network(encoder, network.stride)
    ops = [layer.op for layer in network.layers]
    _expect(
        ops[1:2] == ["base"]
        and ops[-4:] == ["conv", "conv", "shuffle", "sum"]
        and network.layers[-3].kernel > 1
        and [ops.count(op) for op in ("base", "shuffle", "sum")] == [1, 1, 1]
        and network.picture == network.widths[-1]
        and "grain" not in ops
        and not network.waves + network.codes + encoder.waves,
        "its decoder is absurd",
    )
    _expect(
        [layer.tiles for layer in network.layers if layer.tiles]
        == [network.layers[0].tiles]
        == [encoder.widths[-1]]
        and all(layer.op in _PLAIN and not layer.tiles and not layer.pieces for layer in encoder.layers)
        and 2 <= encoder.stride <= 8 <= network.stride <= 64,
        "its tiles do not match its decoder",
    )
    _expect(
        info.maps in (("color",), ("height",), ("color", "height"))
        and tiles.guided == channel_count(info.maps[:1]),
        "its guide does not match its maps",
    )
    _expect(
        MIN_TILES <= tiles.count <= MAX_TILES
        and 0 < tiles.clusters <= MAX_CLUSTERS
        and 1 <= tiles.smoothing <= 256
        and 0 < tiles.spread <= 1
        and 0 <= tiles.span[0] <= tiles.span[1] <= 1
        and -1e8 < tiles.heights[0] <= tiles.heights[1] < 1e8
        and 0 <= tiles.level <= 1e8
        and (
            not tiles.level
            or (info.maps == ("height",) and info.metres > 0 and tiles.heights[0] < tiles.heights[1])
        )
        and len(tiles.relief) <= 256 * (tiles.guided == 1)
        and all(0 <= depth <= 1 for depth in tiles.relief)
        and len(tiles.mottle) <= 3 * (tiles.guided == 3)
        and all(len(colour) == 3 and all(abs(value) <= 1 for value in colour) for colour in tiles.mottle),
        "its bank is absurd",
    )


def _check_network(network: Network, cell: int = 1, most_stride: int = MAX_STRIDE) -> None:
    """`cell` is the size in pixels of what the last layer puts out."""
    _expect(0 < len(network.layers) <= MAX_LAYERS, f"it must have 1 to {MAX_LAYERS} layers")
    _expect(network.layers[0].op == "inject", "its first layer reads no noise")
    _expect(network.stride <= most_stride, f"its stride is over {most_stride}")
    _expect(
        0 <= network.waves <= MAX_WAVES and 0 <= network.codes <= MAX_CHANNELS, "its latent field is absurd"
    )
    before = 0
    for layer, width, stride in zip(network.layers, network.widths, network.strides, strict=True):
        fits = {
            "inject": layer.kernel == 1
            and layer.noise >= 0
            and layer.noise + layer.tiles > 0
            and before in (0, width),
            "grain": layer.kernel == 1 and layer.noise > 0 and width == before,
            "conv": layer.kernel in range(1, MAX_KERNEL + 1, 2) and (width == before or not layer.skip),
            "read": layer.kernel in (1, 3) and width == before,
            "shuffle": layer.kernel == 1 and before % 4 == 0,
        }.get(layer.op, layer.kernel == 1 and width == before)
        most = min(MAX_CHANNELS, MAX_VALUES_PER_PIXEL * (stride * cell) ** 2)
        _expect(
            fits and not _has_foreign_options(layer) and 0 < width <= most and layer.noise <= most,
            f"its {layer.op} layer {layer.name!r} is absurd",
        )
        before = width
    halo = network.source(Window(0, 0, 1, 1), range(len(network.layers)))
    _expect(halo.width * network.stride <= 8192, "its halo is absurd")
    _expect(network.flops_per_pixel() <= MAX_FLOPS_PER_PIXEL * cell**2, "it would take absurdly long")


def _has_foreign_options(layer: NetworkLayer) -> bool:
    of_inject = (layer.noise and layer.op != "grain") or layer.pieces or layer.tiles
    of_conv = layer.skip or layer.activation != "none"
    return bool((of_inject and layer.op != "inject") or (of_conv and layer.op != "conv"))


def _expect(holds: bool, reason: str) -> None:
    if not holds:
        raise ValueError(reason)
