"""Bringing maps to pixels that are square on the ground, and of one size."""

import math

from ...base.progress import Notify
from .sheet import LEAST_SIDE, Sheet, is_enough

_ALIKE = 0.02  # scales that differ by less are not worth a resampling
_MOST_ENLARGED = 1.5  # beyond it a map is a blur beside the others


def on_one_grid(sheets: list[Sheet], longer_side: int, notify: Notify) -> tuple[list[Sheet], float]:
    """The sheets, and their metres per pixel; 0 if none has a scale. What cannot share it is left out."""
    scaled = [sheet for sheet in sheets if sheet.ground]
    if not scaled:
        return sheets, 0.0

    def merit(pixel: float) -> tuple[int, int, float]:
        fitting = [sheet for sheet in scaled if _fits(sheet, pixel, longer_side)]
        return len(fitting), sum(sheet.known.size for sheet in fitting), pixel

    pixel = max((_square_pixel(sheet, longer_side) for sheet in scaled), key=merit)
    kept = []
    for sheet in sheets:
        if not sheet.ground:
            notify(f"{sheet.name} gives no scale, so it is taken to have the others' {pixel:.3g} m a pixel.")
            kept.append(sheet)
            continue
        down, across = _pixel(sheet)
        size = (
            f"{across:.3g} m"
            if math.isclose(down, across, rel_tol=_ALIKE)
            else f"{across:.3g} x {down:.3g} m"
        )
        if not _fits(sheet, pixel, longer_side) and merit(pixel)[0]:
            notify(
                f"{sheet.name} is left out: the scale of its pixels, {size}, is too far from the others' "
                f"{pixel:.3g} m to be resampled. Learn it as a model of its own."
            )
        elif _shape(sheet, pixel) == sheet.known.shape:
            kept.append(sheet)
        else:
            notify(f"{sheet.name} has pixels of {size}, and is resampled to squares of {pixel:.3g} m.")
            kept.append(sheet.resized(*_shape(sheet, pixel)))
    return kept, pixel


def _pixel(sheet: Sheet) -> tuple[float, float]:
    assert sheet.ground
    return sheet.ground[0] / sheet.known.shape[0], sheet.ground[1] / sheet.known.shape[1]


def _square_pixel(sheet: Sheet, longer_side: int) -> float:
    """A square pixel of the same area as the map's own, or smaller if the map would be too narrow."""
    assert sheet.ground
    same_area = max(math.sqrt(math.prod(_pixel(sheet))), max(sheet.ground) / longer_side)
    return min(same_area, min(sheet.ground) / LEAST_SIDE)


def _shape(sheet: Sheet, pixel: float) -> tuple[int, int]:
    assert sheet.ground
    if all(math.isclose(side, pixel, rel_tol=_ALIKE) for side in _pixel(sheet)):
        return sheet.known.shape[0], sheet.known.shape[1]
    return round(sheet.ground[0] / pixel), round(sheet.ground[1] / pixel)


def _fits(sheet: Sheet, pixel: float, longer_side: int) -> bool:
    sharp = _square_pixel(sheet, longer_side) <= _MOST_ENLARGED * pixel
    return sharp and is_enough(*_shape(sheet, pixel), sheet.known)
