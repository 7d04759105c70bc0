"""From an estimate and the artist's options to a material's maps."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array, Maps
from ...base.progress import Notify, ignore
from ...readers.exemplar.load import Exemplar
from ...readers.pictures.raster import sample
from .brightness import height_from_brightness
from .delight import without_small_shadows
from .learnt import Estimate, estimate
from .network import ReliefNetwork
from .options import ReliefOptions
from .pyramid import grown_to, local_mean, side_of

_DEFAULTS = ReliefOptions()
_DEPTH = 1 / 240  # of the picture's side, for one deviation of the estimate on stone
_STEEPEST = 0.6  # root mean square slope. Finer relief than that allows is made shallower
_GRAIN = 1 / 256  # of the picture's side: the blur that parts coarse relief from fine
_OCCLUSION = 0.2  # for one deviation of the estimate
_BRIGHTNESS_ROUGHNESS, _BRIGHTNESS_VARIATION, _BRIGHTNESS_OCCLUSION = 0.7, 0.06, 0.16
_STRIP = 64  # rows at a time


def with_estimates(
    exemplar: Exemplar,
    options: ReliefOptions = _DEFAULTS,
    *,
    delight: bool = False,
    device: str = "auto",
    notify: Notify = ignore,
) -> Exemplar:
    """For an exemplar that has neither height nor normal. Whichever other maps it has are kept.

    With `delight`, small shadows and glints are taken out of the colour.
    """
    colour = exemplar.maps["color"].transpose(2, 0, 1)
    wrap = exemplar.tileable
    if options.estimate == "brightness":
        found, relief = _by_brightness(exemplar, options)
    else:
        guess = estimate(colour, wrap, ReliefNetwork(device, notify))
        found, relief = maps_of(guess, options, wrap)
        if delight:
            even = without_small_shadows(colour, guess.light, wrap)
            exemplar = replace(exemplar, maps=exemplar.maps | {"color": even.transpose(1, 2, 0)})
    if options.kind.metalness:
        found["metalness"] = np.full((*exemplar.shape, 1), options.kind.metalness, np.float32)
    found = {name: values for name, values in found.items() if name not in exemplar.maps}
    return replace(exemplar, maps=exemplar.maps | found, estimated=tuple(found), relief=relief)


def maps_of(guess: Estimate, options: ReliefOptions, wrap: bool) -> tuple[Maps, float]:
    """The maps, with only x and y of the normal, and the height map's range in pixels."""
    shape, kind = guess.height.shape, options.kind
    slope = np.hypot(*(sample(np.diff(guess.height, axis=axis)).std() for axis in (0, 1)))
    depth = min(_DEPTH * side_of(guess.height), _STEEPEST / (float(slope) + 1e-6))
    maps, relief = _relief_maps(_shaped(guess.height, options, depth, wrap), wrap)
    coarse, fine = options.gains
    openness = guess.occlusion * np.float32(_OCCLUSION * np.clip((3 * coarse + fine) / 4, -1.5, 1.5))
    openness += 1 - np.percentile(sample(openness), 75)
    roughness = guess.roughness - np.median(sample(guess.roughness))
    roughness = np.float32(kind.roughness) + np.float32(kind.variation) * roughness
    for name, values in (("roughness", roughness), ("ao", openness)):
        maps[name] = grown_to(values.clip(0.03, 1).astype(np.float32), shape, wrap)[..., None]
    return maps, relief


def coarse_part(height: Array, wrap: bool) -> Array:
    return local_mean(height, max(1.0, _GRAIN * side_of(height)), wrap)


def normal_of(surface: Array, wrap: bool) -> Array:
    """The x and y of an OpenGL normal map in 0..1, [height, width, 2], from heights in pixels."""
    padded = np.pad(surface, 1, "wrap") if wrap else np.pad(surface, 1, "reflect", reflect_type="odd")
    normal = np.empty((2, *surface.shape), np.float32)
    for top in range(0, len(surface), _STRIP):
        rows = padded[top : top + _STRIP + 2]
        leftwards, down = rows[1:-1, :-2] - rows[1:-1, 2:], rows[2:, 1:-1] - rows[:-2, 1:-1]
        scale = np.float32(0.5) / np.sqrt(4 + leftwards**2 + down**2)
        normal[0, top : top + _STRIP] = 0.5 + leftwards * scale
        normal[1, top : top + _STRIP] = 0.5 + down * scale
    return normal.transpose(1, 2, 0)


def _shaped(height: Array, options: ReliefOptions, depth: float, wrap: bool) -> Array:
    """The surface in pixels. `depth` is what the defaults would multiply `height` by."""
    coarse, fine = options.gains
    surface = height * np.float32(depth * fine)
    if coarse != fine:
        surface += coarse_part(height, wrap) * np.float32(depth * (coarse - fine))
    return surface


def _relief_maps(surface: Array, wrap: bool) -> tuple[Maps, float]:
    """The height fills nine tenths of its range, which leaves a generator room to overshoot."""
    normal = normal_of(surface, wrap)
    low, high = np.percentile(sample(surface), [0.05, 99.95]).tolist()
    relief = max((high - low) / 0.9, 1e-3)
    surface -= np.float32((low + high - relief) / 2)
    surface *= np.float32(1 / relief)
    return {"height": surface.clip(0, 1, out=surface)[..., None], "normal": normal}, relief


def _by_brightness(exemplar: Exemplar, options: ReliefOptions) -> tuple[Maps, float]:
    """Stone keeps the roughness that this rule has always given."""
    wrap, kind = exemplar.tileable, options.kind
    height = height_from_brightness(exemplar.maps["color"].transpose(2, 0, 1), wrap)[..., None]
    plain = replace(exemplar, maps={"height": height}).with_relief()
    maps, relief = plain.maps, plain.relief
    if options.gains != (1, 1):
        maps, relief = _relief_maps(_shaped(maps["height"][..., 0], options, relief, wrap), wrap)
    height = -height if options.invert else height
    roughness = _BRIGHTNESS_ROUGHNESS if kind == _DEFAULTS.kind else kind.roughness
    maps["roughness"] = (np.float32(roughness) - np.float32(_BRIGHTNESS_VARIATION) * height).clip(0, 1)
    occlusion = np.float32(_BRIGHTNESS_OCCLUSION)
    maps["ao"] = (np.float32(1 - _BRIGHTNESS_OCCLUSION / 2) + occlusion * height).clip(0, 1)
    return maps, relief
