"""`python -m weights.render_traits`: draw the pictures of docs/traits.md."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from core import Texture, load_model
from core.base.arrays import Array

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_GAP = 6


def lit(name: str, size: tuple[int, int], seed: int, **options: Any) -> Array:
    """The colour under a light from the top left."""
    maps = Texture(load_model(name), size, seed, wrap="none", **options).maps()
    normal = maps["normal"]
    return (1.12 * maps["color"] * (1 + 0.9 * (normal[..., 1:2] - normal[..., :1]))).clip(0, 1)


def save(name: str, pictures: list[Array], axis: int) -> None:
    margin = [(0, _GAP * (axis == which)) for which in range(3)]
    joined = np.concatenate(
        [*(np.pad(one, margin, constant_values=1) for one in pictures[:-1]), pictures[-1]], axis
    )
    Image.fromarray((255 * joined).round().astype(np.uint8)).save(IMAGES / name, quality=80, optimize=True)


def main() -> None:
    ramp = np.linspace(-1, 1, 64)[None]
    strips = [("rock_slabs", "earth", 0.7), ("rust_2", "rust", 0.8), ("old_bricks", "soot", 1.0)]
    save("traits.jpg", [lit(name, (1400, 192), 2, traits={key: end * ramp}) for name, key, end in strips], 0)
    rows, columns = np.mgrid[:1:64j, :1:64j]
    path = np.tanh((np.abs(columns - 0.5 - 0.2 * np.sin(6 * rows)) - 0.16) * 9)
    cases: list[dict[str, Any]] = [{}, {"vary": 0.6}, {"traits": {"earth": -0.6 * path}}]
    whole = [lit("rock_slabs", (1380, 1380), 5, **options) for options in cases]
    save("traits_vary.jpg", [one.reshape(460, 3, 460, 3, 3).mean((1, 3)) for one in whole], 1)


if __name__ == "__main__":
    main()
