"""`python -m weights.describe NAME...`: give shipped materials what traits.toml says of them.

That is each one's category, grain and traits. Only the file's description changes, never its weights.
With `--sheet FILE` nothing is changed: it draws each trait from -1 to 1, to be judged by eye. For a model
that lists no traits yet, it draws every candidate. docs/traits.md explains the keys.
"""

import argparse
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from PIL import Image, ImageDraw

from core import Model, Texture
from core.base.records import from_record
from core.material.traits.find import find_candidates
from core.model.file import read_model, rewrite_info
from core.model.library import find_model
from core.model.model import Category, Trait

_SAMPLE = 416  # pixels
_STRIP = (960, 128)


@dataclass(frozen=True)
class Chosen:
    """A candidate under its name. `reach` is at -1 and at 1, after any flip; by default as it was found."""

    name: str
    source: str  # the candidate's key
    low: str
    high: str
    flip: bool = False
    wear: int = 0
    reach: tuple[float, float] | None = None

    def applied_to(self, found: Trait) -> Trait:
        found = found.flipped() if self.flip else found
        reach = self.reach or found.reach
        return replace(found, name=self.name, low=self.low, high=self.high, wear=self.wear, reach=reach)


@dataclass(frozen=True)
class Description:
    category: Category = ""
    grain: Literal["x", "y"] | None = None
    seeds: int = 1  # samples that the directions are averaged over
    traits: tuple[Chosen, ...] = ()


DESCRIPTIONS = from_record(
    dict[str, Description], tomllib.loads(Path(__file__).with_name("traits.toml").read_text("utf-8"))
)


def described(model: Model) -> Model:
    wanted = DESCRIPTIONS.get(model.name, Description())
    candidates = find_candidates(model, _SAMPLE, areas=True, seeds=wanted.seeds)
    found = {key: one.trait for key, one in candidates.items()}
    traits = [chosen.applied_to(found[chosen.source]) for chosen in wanted.traits]
    traits = traits or list(found.values())
    info = replace(model.info, category=wanted.category, grain=wanted.grain, traits=tuple(traits))
    return replace(model, info=info)


def strips(model: Model) -> Iterator[Image.Image]:
    """Each trait from -1 on the left to 1 on the right, lit from the top left."""
    ramp = np.linspace(-1.4, 1.4, 64).clip(-1, 1)[None]
    for trait in model.info.traits:
        maps = Texture(model, _STRIP, 3, wrap="none", traits={trait.name: ramp}).maps()
        lit = maps["color"] * (1 + 0.9 * (maps["normal"][..., 1:2] - maps["normal"][..., :1]))
        strip = Image.fromarray((255 * lit.clip(0, 1)).astype(np.uint8))
        label = f"{model.name}: {trait.name}, {trait.low} to {trait.high}, reach {trait.reach}"
        ImageDraw.Draw(strip).text((3, 2), label, "yellow", font_size=16, stroke_width=1, stroke_fill="black")
        yield strip


def write_sheet(models: list[Model], path: Path) -> None:
    drawn = [strip for model in models for strip in strips(model)]
    rows = -(-len(drawn) // 2)
    width, height = (side + 4 for side in _STRIP)
    sheet = Image.new("RGB", (2 * width, rows * height))
    for number, strip in enumerate(drawn):
        sheet.paste(strip, (number // rows * width, number % rows * height))
    sheet.save(path)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m weights.describe", description=__doc__)
    parser.add_argument("models", nargs="+", help="names or files")
    parser.add_argument("--sheet", type=Path, help="draw the traits into this picture, and change nothing")
    options = parser.parse_args()
    paths = [find_model(name) for name in options.models]
    if options.sheet:
        write_sheet([described(read_model(path)) for path in paths], options.sheet)
        return
    for path in paths:
        if not DESCRIPTIONS.get(path.stem, Description()).traits:
            parser.error(f"traits.toml lists no traits for {path.stem}. Choose some with --sheet")
        rewrite_info(path, described(read_model(path)).info)


if __name__ == "__main__":
    main()
