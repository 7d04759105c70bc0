"""What a material's bake writes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...base.plane import Window
from ...base.progress import Notify
from ...export.engines.assets import Material
from ...export.engines.preset import packings
from ...export.writers.scratch import Raster
from ...export.writers.sheet import Packing, Part
from ...inference.field.variants import atlas_shape
from ...material.texture import Texture
from .export import Companions, Export

if TYPE_CHECKING:
    from ..material import BakeJob  # noqa: F401


class MaterialExport(Export["BakeJob", Texture]):
    def write_companions(
        self, surface: Texture, parts: Sequence[Part], rasters: Mapping[str, Raster], notify: Notify
    ) -> Companions:
        info = self.model.info
        pixel = surface.metres_per_pixel or 1 / (info.exemplar_size * self.job.detail)
        files: dict[str, Path] = {}
        for part in parts:
            material = Material(
                self.folder,
                self.name + part.label,
                part.files,
                transparent={"color", "opacity"} <= set(surface.map_names),
                metres=(part.window.width * pixel, part.window.height * pixel),
                degrees=self.job.adjust.rotation,
                credit=info.credit,
            )
            files |= {key + part.label: path for key, path in self.preset.write_material(material).items()}
        return Companions(files, {"relief_pixels": surface.relief_pixels})

    def _packings(self, surface: Texture) -> dict[str, Packing]:
        return packings(self.preset, surface.depths, self.job.format, None)

    def _windows(self, most: int) -> dict[str, Window]:
        job = self.job
        if job.variants == 1:
            return super()._windows(most)
        width, height = job.size
        rows, columns = atlas_shape(job.variants)
        atlas = Window(0, 0, rows * height, columns * width)
        if job.atlas:
            return {"": atlas}
        return {f"_v{n}": tile for n, tile in enumerate(atlas.chunks(height, width), 1) if n <= job.variants}

    def _stem(self, suffix: str, label: str) -> str:
        """Each variant is a material of its own, so its label belongs to the name."""
        return f"{self.name}{label}_{suffix}" if self.job.variants > 1 else super()._stem(suffix, label)
