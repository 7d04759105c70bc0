"""Colour spaces that a file declares by numbers, without an ICC profile, and their conversion to sRGB."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...maps.colour import to_linear, to_srgb

Chromaticities = tuple[float, ...]
"""The CIE x and y of red, green, blue and white."""

_D65, _C = (0.3127, 0.329), (0.31, 0.316)
_P3, _SMPTE_C = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06), (0.63, 0.34, 0.31, 0.595, 0.155, 0.07)
REC_709 = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, *_D65)
_REC_2020 = (0.708, 0.292, 0.17, 0.797, 0.131, 0.046, *_D65)

# The code points of ITU-T H.273. The curves of video cameras (1, 6, 14 and 15) are shown as sRGB's is.
_PRIMARIES = {
    4: (0.67, 0.33, 0.21, 0.71, 0.14, 0.08, *_C),
    5: (0.64, 0.33, 0.29, 0.6, 0.15, 0.06, *_D65),
    6: (*_SMPTE_C, *_D65),
    7: (*_SMPTE_C, *_D65),
    8: (0.681, 0.319, 0.243, 0.692, 0.145, 0.049, *_C),
    9: _REC_2020,
    10: (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3),
    11: (*_P3, 0.314, 0.351),
    12: (*_P3, *_D65),
    22: (0.63, 0.34, 0.295, 0.605, 0.155, 0.077, *_D65),
}
_CURVES: dict[int, str | float] = {5: 2.8, 8: 1.0, 16: "pq", 17: 2.6, 18: "hlg"}
# OpenEXR's attribute colorInteropID.
NAMED_PRIMARIES = {
    "lin_ap0_scene": (0.7347, 0.2653, 0, 1, 0.0001, -0.077, 0.32168, 0.33767),
    "lin_ap1_scene": (0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767),
    "lin_p3d65_scene": _PRIMARIES[12],
    "lin_rec2020_scene": _REC_2020,
}

_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_PAPER_WHITE = 203  # candelas a square metre, at which HDR puts a white surface (ITU-R BT.2408)
_STRIP = 64  # rows at a time


@dataclass(frozen=True)
class ColourSpace:
    primaries: Chromaticities = REC_709
    curve: str | float = "srgb"  # "srgb", "pq", "hlg", or the exponent that gives linear light

    @classmethod
    def coded(cls, primaries: int, transfer: int) -> "ColourSpace | None":
        """From an nclx box or a cICP chunk."""
        return cls.declared(_PRIMARIES.get(primaries), _CURVES.get(transfer, "srgb"))

    @classmethod
    def declared(cls, primaries: Chromaticities | None, curve: str | float) -> "ColourSpace | None":
        """None for sRGB. Primaries that span no colours, and absurd exponents, are taken for sRGB's."""
        if primaries is None or not _is_usable(primaries) or np.allclose(primaries, REC_709, atol=0.002):
            primaries = REC_709
        if not isinstance(curve, str) and (abs(curve - 2.2) < 0.03 or not 0.2 < curve < 5):
            curve = "srgb"  # 2.2 is how older programs say sRGB
        return None if cls(primaries, curve) == cls() else cls(primaries, curve)

    def to_srgb(self, values: Array) -> Array:
        """float32 [height, width, 1 or 3], converted in place. Colours beyond sRGB are clipped."""
        adaptation = _cone_response(REC_709) / _cone_response(self.primaries)
        to_cones = _BRADFORD @ _to_xyz(self.primaries)
        from_cones = np.linalg.inv(_BRADFORD @ _to_xyz(REC_709))
        matrix = (from_cones @ (adaptation[:, None] * to_cones)).astype(np.float32)
        for top in range(0, len(values), _STRIP):
            light = self._light(values[top : top + _STRIP])
            values[top : top + _STRIP] = to_srgb(light @ matrix.T if light.shape[2] == 3 else light)
        return values

    def _light(self, values: Array) -> Array:
        """Linear, with 1 for a white surface. The HDR curves are those of ITU-R BT.2100."""
        if self.curve == 1:
            return values
        values = values.clip(0, 1)
        if self.curve == "pq":
            root = values ** (1 / 78.84375)
            ratio = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
            return ratio ** (1 / 0.1593017578125) * (10_000 / _PAPER_WHITE)
        if self.curve == "hlg":
            bright = (np.exp((values - 0.55991073) / 0.17883277) + 0.28466892) / 12
            return np.where(values <= 0.5, values**2 / 3, bright) / 0.26496  # white is a signal of 0.75
        return to_linear(values) if isinstance(self.curve, str) else values**self.curve


ADOBE_RGB = ColourSpace((0.64, 0.33, 0.21, 0.71, 0.15, 0.06, *_D65), 563 / 256)


def _xyz(chromaticities: Chromaticities) -> Array:
    """[3, 4]: a column each for red, green, blue and white."""
    x, y = np.reshape(chromaticities, (4, 2)).T
    return np.stack([x, y, 1 - x - y])


def _is_usable(chromaticities: Chromaticities) -> bool:
    if len(chromaticities) != 8 or not (np.abs(chromaticities) < 2).all():
        return False
    points = _xyz(chromaticities)
    return bool(abs(np.linalg.det(points[:, :3])) > 0.01 and points[:, 3].min() > 0.05)


def _to_xyz(chromaticities: Chromaticities) -> Array:
    points = _xyz(chromaticities)
    return points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3] / points[1, 3])


def _cone_response(chromaticities: Chromaticities) -> Array:
    """To the white point."""
    return _BRADFORD @ _to_xyz(chromaticities).sum(1)
