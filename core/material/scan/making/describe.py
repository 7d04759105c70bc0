"""From a prepared picture to its model."""

from dataclasses import replace

import numpy as np

from ....base.arrays import Array
from ....base.progress import Notify
from ....maps.kinds import KINDS
from ....model.model import HEIGHT_LEVELS, Model, ModelInfo, Scan
from ....model.network import Network
from ....readers.exemplar.filters import resize
from ....readers.exemplar.load import Exemplar
from .direction import has_direction
from .landmarks import avoided, find_landmarks, with_quotas
from .layout import fit_layout
from .plan import as_bytes, make_plan, step_for
from .repeats import Repeats, find_repeats
from .sizes import piece_sizes


def model_of(exemplar: Exemplar, generator: Model | None, notify: Notify) -> Model:
    """The scan of an exemplar, which must have a height map."""
    step = step_for(exemplar.shape)
    exemplar = _in_whole_steps(exemplar, step)
    plan = make_plan(exemplar, step)
    weights = {f"scan.{name}": _stored(name, exemplar.maps[name]) for name in KINDS if name in exemplar.maps}
    maps = tuple(name.removeprefix("scan.") for name in weights)
    weights["scan.plan"] = plan.stored()
    repeats = None if generator else find_repeats(plan)
    found = find_landmarks(plan, repeats)
    pitch, lap = piece_sizes(plan, repeats, bool(generator), avoided(plan, found))
    landmarks = with_quotas(plan, found, np.add(pitch, lap))
    scan = Scan(exemplar.shape, step, exemplar.tileable, pitch, lap, landmarks=landmarks)
    if generator:
        layout, borrowed = fit_layout(generator, plan)
        scan = replace(scan, layout=layout)
        weights = weights | borrowed
        notify(
            f"The layout is {generator.name}'s, with {layout.scale * step:.3g} pixels for each of its own."
        )
    elif repeats:
        scan = replace(scan, pattern=repeats.pattern)
        weights["scan.pattern"] = as_bytes(repeats.table)
        notify(_pattern_line(repeats, step))
    else:
        scan = replace(scan, turns=not has_direction(plan))
        notify("It has no pattern" + (" and no direction, so pieces are turned." if scan.turns else "."))
    size = max(exemplar.shape)
    info = ModelInfo(
        "scan", Network(()), maps, size, estimated=exemplar.estimated, relief=exemplar.relief, scan=scan
    )
    return Model(exemplar.name, info, weights)


def _pattern_line(repeats: Repeats, step: int) -> str:
    if repeats.axis is None:
        return f"It keeps a pattern that repeats every {repeats.width * step:.0f} pixels."
    direction = ("level", "upright")[repeats.axis]
    return f"It keeps {direction} courses, about {repeats.width * step:.0f} pixels wide."


def _in_whole_steps(exemplar: Exemplar, step: int) -> Exemplar:
    height, width = (side // step * step for side in exemplar.shape)
    maps = {
        name: resize(values, height, width) if exemplar.tileable else values[:height, :width]
        for name, values in exemplar.maps.items()
    }
    return replace(
        exemplar, maps=maps, known=None if exemplar.known is None else exemplar.known[:height, :width]
    )


def _stored(name: str, values: Array) -> Array:
    levels, dtype = (HEIGHT_LEVELS, np.uint16) if name == "height" else (255, np.uint8)
    planes = np.empty((values.shape[2], *values.shape[:2]), dtype)
    for top in range(0, len(values), 32):  # in strips that stay in the cache
        strip = values[top : top + 32] * np.float32(levels) + np.float32(0.5)
        planes[:, top : top + 32] = strip.clip(0, levels, out=strip).astype(dtype).transpose(2, 0, 1)
    return planes
