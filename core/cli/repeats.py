"""The worker's task for Remove repeats: a larger copy of each image."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..baking.repeats import extend
from ..export.writers.png import save_png


def remove_repeats(
    request: dict[str, Any], folder: Path, emit: Callable[..., None], stopped: Callable[[], bool]
) -> None:
    """Each of the request's "sets" lists images by their .npy in `folder`, which a PNG or a .npy answers."""
    count = sum(len(one["images"]) for one in request["sets"])
    finished = 0
    for one in request["sets"]:
        images = one["images"]
        pictures = [np.load(folder / image["source"]) for image in images]
        larger = extend(pictures, [image["toned"] for image in images], one["factor"], request["seed"])
        for image, pixels in zip(images, larger, strict=True):
            if stopped():
                raise KeyboardInterrupt
            if image["bits"] == 32:
                np.save(folder / image["result"], pixels)
            else:
                save_png(folder / image["result"], pixels, image["bits"])
            finished += 1
            emit("progress", done=finished / count)
