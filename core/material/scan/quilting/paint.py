"""Laying the patches at the picture's full size. Every map is cut along the same lines."""

from collections.abc import Mapping

import numpy as np

from ....base.arrays import Array
from ....base.grids import interpolated
from ....base.plane import Window
from ....maps.kinds import channel_count, channel_slices
from .cuts import Outline
from .quilt import Quilt
from .tone import SPACING


def paint(quilt: Quilt, maps: tuple[str, ...], window: Window) -> Array:
    """float32 [channels, height, width], as a decoder gives it."""
    result = np.zeros((channel_count(maps), window.height, window.width), np.float32)
    paint_planes(quilt, {name: result[channels] for name, channels in channel_slices(maps).items()}, window)
    return result


def paint_planes(quilt: Quilt, planes: Mapping[str, Array], window: Window) -> None:
    """Lay the patches of each named map into its float32 [channels, height, width]."""
    step = quilt.bank.scan.step
    aligned = window.aligned(step)
    planned = Window(aligned.top // step, aligned.left // step, aligned.height // step, aligned.width // step)
    for where, patch in quilt.patches(planned):
        whole = where.scaled(step)
        shared = whole.overlap(window)
        assert shared is not None
        part = shared.moved(-whole.top, -whole.left)
        share = coverage(patch.outline, part, step) if patch.outline.depths else None
        for name, values in planes.items():
            old = values[(slice(None), *shared.within(window))]
            new = quilt.bank.pixels(name, patch.place, shared.within(whole))
            if name in patch.tones:
                new += interpolated(
                    patch.tones[name], *(at - 0.5 for at in part.centres(1 / (step * SPACING)))
                )
            if share is None:
                old[:] = new
            else:
                new -= old
                new *= share
                old += new


def coverage(outline: Outline, part: Window, step: int) -> Array:
    """How much of each pixel is the patch's: all or none, but for a feather of two or three pixels."""
    top, left = part.top // step - 2, part.left // step - 2
    around = Window(top, left, part.bottom // step + 3 - top, part.right // step + 3 - left)
    rows, columns = (at.clip(0, side - 1) for at, side in zip(around.indices(), outline.shape, strict=True))
    inside = outline.holds(rows, columns).view(np.uint8)
    inside = inside[:-2] + 2 * inside[1:-1] + inside[2:]
    soft = (inside[:, :-2] + 2 * inside[:, 1:-1] + inside[:, 2:]) * np.float32(1 / 16)
    local = part.moved(-(top + 1) * step, -(left + 1) * step)
    if step == 1:
        return soft[local.top : local.bottom, local.left : local.right].astype(np.float32)
    share = interpolated(soft, *((2 * at.ravel() + 1 - step) / (2 * step) for at in local.indices()))
    return ((share - np.float32(0.5)) * np.float32(1 + step / 4) + np.float32(0.5)).clip(0, 1)
