"""All of a picture's maps, pixel for pixel as it lies."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.progress import Notify
from ...export.engines.presets import PresetName
from ...export.writers.sheet import Format
from ...maps.finish import empty_maps, finish
from ...readers.exemplar.filters import fill_holes, is_tileable
from ...readers.exemplar.lighting import evened
from ...readers.exemplar.load import MIN_SIDE, Exemplar
from ...readers.pictures import is_cutout, picture_size, read_layers
from .delight import without_sheen
from .maps import with_estimates
from .options import ReliefOptions

MAX_PIXELS = 8192**2


@dataclass(frozen=True)
class MapsJob(ReliefOptions):
    photo: Path
    out: Path = Path("out")
    name: str = ""  # that the files' names start with; by default the photo's
    preset: PresetName = "none"
    format: Format = "png"
    keep_lighting: bool = False
    device: str = "auto"


def maps_of_picture(job: MapsJob, notify: Notify) -> Exemplar:
    """Its maps are finished: the normal has three channels. A cut-out's alpha becomes its opacity."""
    path = job.photo.expanduser()
    height, width = picture_size(path)
    if min(height, width) < MIN_SIDE or height * width > MAX_PIXELS:
        raise TexganError(
            f"{path} is {width}x{height} pixels. Give a picture with at least {MIN_SIDE} a side, "
            f"and at most {MAX_PIXELS // 10**6} megapixels."
        )
    exemplar = _exemplar_of(path, notify)
    if not job.keep_lighting and not exemplar.tileable:
        exemplar = evenly_lit(exemplar, lambda line: notify(f"{exemplar.name}: {line}"))
    exemplar = with_estimates(exemplar, job, delight=not job.keep_lighting, device=job.device, notify=notify)
    normal = empty_maps({"normal": 3}, height, width)
    finish(exemplar.maps["normal"].transpose(2, 0, 1), normal)
    return replace(exemplar, maps=exemplar.maps | normal)


def evenly_lit(exemplar: Exemplar, say: Notify) -> Exemplar:
    """A photo without its sheen, gradients and hard shadows. The shadows' edges are marked as unknown."""
    colour, known = exemplar.maps["color"], exemplar.known
    if (matt := without_sheen(colour.transpose(2, 0, 1))) is not None:
        colour = matt.transpose(1, 2, 0)
        say("its sheen is removed.")
    even = evened(colour, known)
    say("uneven lighting is removed" + ("." if even.rim is None else ", and a hard shadow."))
    if even.rim is not None:
        known = ~even.rim if known is None else known & ~even.rim
    return replace(exemplar, maps=exemplar.maps | {"color": even.colour}, known=known)


def _exemplar_of(path: Path, notify: Notify) -> Exemplar:
    colour, alpha = read_layers(path, colour=True, notify=notify)
    colour = np.broadcast_to(colour.clip(0, 1, out=colour), (*colour.shape[:2], 3))
    known: Array | None = None
    opacity = {}
    if alpha is not None and is_cutout(alpha) and alpha.max() >= 0.5:
        known = alpha >= 0.5
        colour = fill_holes(colour, known).astype(np.float32)
        opacity["opacity"] = alpha[..., None]
    elif alpha is not None:
        notify(f"{path.name} has an alpha that is no outline, so it is left out.")
    return Exemplar(path.stem, {"color": colour} | opacity, is_tileable(colour), known=known)
