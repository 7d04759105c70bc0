"""Calling the scoring script that docs/scores.md describes. It is not part of this project."""

import argparse
import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that weights/recipes.toml names files in")
    parser.add_argument("judge", type=Path, help="the scoring script")
    return parser


def scores(judge: Path, exemplar: Path, pictures: Sequence[Path], *flags: str) -> list[dict[str, float]]:
    lines = subprocess.check_output([sys.executable, judge, exemplar, *pictures, *flags]).splitlines()
    return [json.loads(line) for line in lines]


def in_short(score: dict[str, float]) -> str:
    return f"{score['likeness']:.0f} ({score['copied']:.2f})"
