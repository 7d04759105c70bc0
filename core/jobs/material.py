"""The job that bakes a material."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ..base.errors import TexganError
from ..base.progress import Notify
from ..inference.field.blend import Blend
from ..inference.field.variants import check_variants
from ..material.adjust.adjustments import Adjustments
from ..material.texture import Texture
from ..material.traits.values import check_vary, stored_values
from ..model.model import Model
from .exports.material import MaterialExport
from .job import Job


@dataclass(frozen=True, kw_only=True)
class BakeJob(Job):
    """One material, or a set of its variants."""

    blend: Blend = field(default_factory=Blend)
    variants: int = 1
    atlas: bool = False  # all the variants in one file
    detail: int = 1  # times the pixels a metre; `size` stays the output's
    adjust: Adjustments = field(default_factory=Adjustments)
    traits: dict[str, float | Path] = field(default_factory=dict, hash=False)  # -1 to 1, or a map
    vary: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "traits", stored_values(self.traits))
        check_vary(self.vary)
        check_variants(self.variants, self.wrap == "xy")
        if self.variants > 1 and (self.origin or self.window or self.tile or self.udim):
            raise TexganError(
                "Variants are whole tiles of their own. Leave out origin, window, tile and udim."
            )

    def surface(self, model: Model, notify: Notify) -> Texture:
        own = {
            name: getattr(self, name) for name in ("blend", "variants", "detail", "adjust", "traits", "vary")
        }
        return Texture(model, self.size, self.seed, **own, **self._shared(notify))

    def export(self, model: Model, notify: Notify) -> MaterialExport:
        return MaterialExport(self, model)

    @property
    def picture(self) -> Path | None:
        return self.blend.mask

    def with_picture(self, path: Path) -> Self:
        return replace(self, blend=replace(self.blend, mask=path))
