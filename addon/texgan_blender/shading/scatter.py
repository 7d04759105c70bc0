"""The node group that gives each tile of a surface a random variant from an atlas."""

from typing import Any

from ..engine import api
from .graph import Graph, shared

KEY = "texgan_variants"


def scatter_group(variants: int) -> Any:
    rows, columns = api.atlas_shape(variants)

    def build(graph: Graph) -> None:
        graph.group[KEY] = variants
        place = graph.input("Vector", "Vector")
        random = graph.node("TexWhiteNoise", place.math("FLOOR"), noise_dimensions="2D")[1]
        # The atlas repeats, so moving by whole tiles picks another variant and keeps the place within it.
        shift = (random * (columns, rows, 0)).math("FLOOR")
        graph.output("Vector", (place + shift) / (columns, rows, 1), "Vector")

    return shared(f"scatter {variants}", build)
