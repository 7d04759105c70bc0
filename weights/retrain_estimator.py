"""Train the estimator of a photo's other maps, and test it on the sets that it leaves out."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.allocator import keep_freed_memory
from core.base.arrays import Array
from core.base.progress import ignore
from core.inference.backends import devices
from core.readers.exemplar.load import Exemplar, load_exemplar
from core.readers.exemplar.relief import slopes_of_height, slopes_of_normal
from core.readers.exemplar.sources import find_sources
from core.train.subject.estimate import ESTIMATOR, estimate_maps, train_estimator

LEFT_OUT = ("bark", "cobblestones", "concrete", "sand", "clay_roof_tiles")


def angle(slopes: Array, true: Array) -> float:
    """The mean angle in degrees between two surfaces' normals, once both are equally steep.

    No picture shows the depth of its relief, so neither method is judged on it.
    """
    scaled = slopes * (true.std() / slopes.std())
    a, b = (np.dstack([part, np.ones(part.shape[:2])]) for part in (scaled, true))
    cosine = (a * b).sum(2) / np.linalg.norm(a, axis=2) / np.linalg.norm(b, axis=2)
    return float(np.degrees(np.arccos(cosine.clip(-1, 1))).mean())


def report(exemplar: Exemplar, estimator: Path) -> str:
    photo = replace(exemplar, maps={"color": exemplar.maps["color"]})
    true = slopes_of_normal(exemplar.maps["normal"])
    ours = slopes_of_normal(estimate_maps(photo, devices.pick("auto"), estimator).maps["normal"])
    brightness = slopes_of_height(photo.maps["color"].mean(2, keepdims=True))
    return f"| {exemplar.name} | {angle(ours, true):.1f} | {angle(brightness, true):.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, help="a folder with one folder for each PBR set")
    parser.add_argument("--minutes", type=float, default=3, help="0 only tests")
    parser.add_argument("--out", type=Path, default=ESTIMATOR)
    options = parser.parse_args()
    keep_freed_memory()
    exemplars = [load_exemplar(source, 512, False, ignore) for source in find_sources([options.sets])]
    if options.minutes:
        lessons = [e for e in exemplars if e.name not in LEFT_OUT and {"ao", "roughness"} <= set(e.maps)]
        train_estimator(lessons, options.out, options.minutes, devices.pick("auto"))
    print("| left out | estimated, degrees off | brightness as height |\n|---|---|---|")
    print(*(report(e, options.out) for e in exemplars if e.name in LEFT_OUT), sep="\n")


if __name__ == "__main__":
    main()
