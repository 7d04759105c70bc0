"""From a job's files to one exemplar: seen from the front, evenly lit, and with what is masked marked."""

from dataclasses import replace

import numpy as np

from ....base.arrays import Array
from ....base.errors import TexganError
from ....base.progress import Notify
from ....model.checks import MIN_SCAN_SIDE
from ....readers.exemplar.filters import fill_holes, resize
from ....readers.exemplar.load import Exemplar, load_exemplar, size_of
from ....readers.exemplar.sources import Source
from ....readers.pictures import read_mask
from ...relief.photo import evenly_lit
from .cracks import long_cracks
from .job import ScanJob
from .lines import straightening
from .perspective import View, from_the_front, is_clockwise
from .vanishing import front_view, line_families

_FLAT = 0.6 / 255  # a deviation in every map that leaves no texture
_LEAST_KNOWN = 0.05  # of what is left after cropping to it
_SLENDEREST = 16
# Radians by which lines a picture apart converge: worth undoing, worth a warning, beyond `straightening`.
_NOTICEABLE, _HARMFUL, _STEEP = 0.06, 0.25, 0.6
_DIAGONAL = 0.4  # radians from the axes, beyond which `straightening` does not look


def prepare(job: ScanJob, source: Source, notify: Notify) -> Exemplar:
    def say(line: str) -> None:
        notify(f"{source.name}: {line}")

    shape = size_of(source)
    corners = _corners(job, shape)
    kept = shape if corners is None else View.through(corners, shape).shape
    scale = min(1.0, job.exemplar_size / max(kept))
    _check_shape(source.name, round(kept[0] * scale), round(kept[1] * scale))
    if scale < 1:
        say(f"it is shrunk from {max(kept):.0f} to {job.exemplar_size} pixels.")
    exemplar = load_exemplar(source, round(max(shape) * scale), False, notify, patch=False)
    if job.mask:
        exemplar = _masked(
            exemplar, resize(read_mask(job.mask).max(2, keepdims=True), *exemplar.shape)[..., 0] > 0.5
        )
    if job.crop and corners is not None:
        (left, top), (right, bottom) = np.rint(corners[::2] * scale).astype(int)
        exemplar = _cropped(exemplar, slice(top, bottom), slice(left, right), job.exemplar_size)
    elif corners is not None:
        exemplar = _straightened(exemplar, View.through(corners * scale, exemplar.shape), job.exemplar_size)
    exemplar = _trimmed(exemplar)
    _check_contents(exemplar)
    is_photo = not source.is_set and not exemplar.tileable
    if is_photo and not job.keep_lighting:  # first, or a shadow's edge might be taken for a line
        exemplar = evenly_lit(exemplar, say)
    if is_photo and not (job.keep_perspective or job.corners):
        exemplar = _straightened_by_lines(exemplar, job.exemplar_size, say)
    _check_shape(source.name, *exemplar.shape)
    may_crack = not source.is_set and not job.keep_cracks
    if may_crack and (cracks := long_cracks(exemplar.maps["color"], exemplar.tileable)) is not None:
        exemplar = _masked(exemplar, ~cracks)
        say("a long crack is left out, since pieces would cut it into dashes. --keep-cracks keeps it.")
    return exemplar


def _straightened_by_lines(exemplar: Exemplar, most: int, say: Notify) -> Exemplar:
    """Sums along lines are the more exact, but only vanishing points find diagonal or steep ones."""
    colour = exemplar.maps["color"]
    families = line_families(colour)
    convergence = max((family.convergence for family in families), default=0.0)
    is_plain = convergence < _STEEP and all(family.slant < _DIAGONAL for family in families)
    corners = straightening(colour) if is_plain else None
    view = None if corners is None else View.through(corners, exemplar.shape)
    if not view and len(families) == 2 and convergence > (_HARMFUL if is_plain else _NOTICEABLE):
        view = front_view(families[0], families[1], exemplar.shape)
    if view and min(view.shape) >= MIN_SCAN_SIDE:
        say("it is straightened by the lines of its pattern.")
        return _straightened(exemplar, view, most)
    if convergence > _HARMFUL:
        say(
            "it is seen in perspective that could not be undone, so its lines will break where pieces meet. "
            "It needs the corners of a rectangle: give --corners, or press Pick corners in Blender."
        )
    return exemplar


def _corners(job: ScanJob, shape: tuple[int, int]) -> Array | None:
    if job.crop:
        x, y, width, height = job.crop
        corners = np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]], float)
    elif job.corners:
        corners = np.array(job.corners, float)
    else:
        return None
    flag = "--crop" if job.crop else "--corners"
    if corners.shape != (4, 2) or not ((corners >= 0) & (corners <= shape[::-1])).all():
        raise TexganError(
            f"{flag} reaches outside the picture. Give pixels within its {shape[1]}x{shape[0]}."
        )
    if job.crop and min(job.crop[2:]) < 1:
        raise TexganError("--crop keeps nothing. Give its x, y, width and height.")
    # They may come in any order: go round their middle, from the one nearest to the top left.
    offsets = corners - corners.mean(0)
    corners = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
    corners = np.roll(corners, -int(corners.sum(1).argmin()), 0)
    if not is_clockwise(corners):
        raise TexganError(
            "--corners are not those of a rectangle, however it is seen. Give its four corners."
        )
    return corners


def _check_shape(name: str, height: int, width: int) -> None:
    if min(height, width) < MIN_SCAN_SIDE:
        raise TexganError(
            f"{name} is too small to scan, at {width}x{height} pixels. "
            f"Each side needs at least {MIN_SCAN_SIDE}."
        )
    if max(height, width) > _SLENDEREST * min(height, width):
        raise TexganError(
            f"{name} is too narrow to scan, at {width}x{height} pixels. "
            f"Crop it to at most {_SLENDEREST} times as long as it is wide."
        )


def _check_contents(exemplar: Exemplar) -> None:
    _check_shape(exemplar.name, *exemplar.shape)
    known = np.ones(exemplar.shape, bool) if exemplar.known is None else exemplar.known
    if known.mean() < _LEAST_KNOWN:
        raise TexganError(f"Almost all of {exemplar.name} is masked. Leave more of the material in.")
    step = max(1, min(exemplar.shape) // 200) | 1
    samples = (values[::step, ::step][known[::step, ::step]] for values in exemplar.maps.values())
    if max(sample.std(0, dtype=np.float64).max() for sample in samples) < _FLAT:
        raise TexganError(
            f"{exemplar.name} is one flat colour, with no texture to scan. Give another picture."
        )


def _masked(exemplar: Exemplar, known: Array) -> Exemplar:
    known &= True if exemplar.known is None else exemplar.known
    if not known.any():
        raise TexganError(f"The mask leaves nothing of {exemplar.name}. Paint white what is to be kept.")
    maps = {name: fill_holes(values, known) for name, values in exemplar.maps.items()}
    return replace(exemplar, maps=maps, known=known)


def _cropped(exemplar: Exemplar, rows: slice, columns: slice, most: int | None = None) -> Exemplar:
    maps = {name: values[rows, columns][:most, :most] for name, values in exemplar.maps.items()}
    known = None if exemplar.known is None else exemplar.known[rows, columns][:most, :most]
    whole = maps["color"].shape[:2] == exemplar.shape
    return replace(exemplar, maps=maps, known=known, tileable=exemplar.tileable and whole)


def _trimmed(exemplar: Exemplar) -> Exemplar:
    if exemplar.known is None or not exemplar.known.any():
        return exemplar
    rows, columns = (np.flatnonzero(exemplar.known.any(axis)) for axis in (1, 0))
    return _cropped(exemplar, slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))


def _straightened(exemplar: Exemplar, view: View, most: int) -> Exemplar:
    corners, shape = view.corners, view.shape
    height, width = (max(1, round(side * min(1, most / max(shape)))) for side in shape)
    maps = {name: from_the_front(values, corners, height, width) for name, values in exemplar.maps.items()}
    if "normal" in maps:  # they turn as the picture does
        x, y = corners[1] + corners[2] - corners[0] - corners[3]
        turn = np.array([[x, y], [-y, x]], np.float32) / np.float32(np.hypot(x, y))
        maps["normal"] = np.einsum("yxi,ij->yxj", maps["normal"] - 0.5, turn) + 0.5
    known = exemplar.known
    if known is not None:
        known = from_the_front(known[..., None], corners, height, width)[..., 0] > 0.99
    return replace(exemplar, maps=maps, known=known, tileable=False)
