"""Render the missing thumbnails and the docs' gallery. Run it with a Python that has the bpy module."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
CELL = 448  # pixels
SHARPENED = "old_bricks"  # is also shown without its detail stages
GUIDES = {
    "alpine": "ridge",
    "desert": "gorge",
    "canyonlands": "river",
    "savanna": "woods",
    "mountains": "ridge",
    "canyon": "gorge",
    "earth": "island",
    "oil_painting": "hills",
    "night_sky": "nebula",
}
"""Those of examples/guides that the gallery shows each terrain model on. Others get a random one."""


def render(name: str, out: Path) -> None:
    from texgan_blender.engine import api
    from texgan_blender.export import batch, studio
    from texgan_blender.models import gallery

    entry = gallery.entries()[name]
    thumbnail, picture = api.library.thumbnail_of(entry.path), IMAGES / f"{name}.jpg"
    if entry.info.tiles:
        guide = ROOT / "examples" / "guides" / f"{GUIDES[name]}.png" if name in GUIDES else None
        side = 1024 if entry.info.tiles.level else 2048  # real scale shows the same land at any size
        land = batch.bake_terrain(api.TerrainJob(name, out, (side, side), seed=7, name=name, guide=guide))
        studio.render_terrain(land, picture, (1200, 750))
        studio.render_terrain(land, thumbnail, (192, 192))
        return
    material = _material(name, entry.info.detail, out)
    if not thumbnail.exists():
        studio.render_sheet([material], thumbnail, "sphere", 192, labels=False)
    close = CELL / (entry.info.exemplar_size * entry.info.detail)  # a pixel of the maps to one of the picture
    _side_by_side([_view(material, tiles, out) for tiles in (None, close)], picture)
    if name == SHARPENED:
        soft = _material(name, 1, out / "soft")
        _side_by_side([_view(shown, close, out) for shown in (soft, material)], IMAGES / "detail.jpg")


def _material(name: str, detail: int, out: Path) -> Any:
    from texgan_blender.engine import api
    from texgan_blender.export import batch, studio
    from texgan_blender.models import gallery

    info = gallery.entries()[name].info
    side, blend = (
        info.exemplar_size * detail,
        api.Blend(layout="quilt", cells=2) if info.looks else api.Blend(),
    )
    job = api.BakeJob(name, out, (side, side), seed=7, name=name, blend=blend, detail=detail)
    return batch.bake_material(job, studio.TILE_EXTENT["tiles"])


def _view(material: Any, tiles: float | None, out: Path) -> Any:
    """The pixels of a render that is so many `tiles` wide, or else of the whole 2 x 2."""
    import bpy

    from texgan_blender.export import studio

    zoom = 1 / (tiles * studio.TILE_EXTENT["tiles"]) if tiles else 1
    studio.render_sheet([material], out / "view.png", "tiles", CELL, labels=False, zoom=zoom)
    return np.reshape(bpy.data.images.load(str(out / "view.png")).pixels[:], (CELL, CELL, 4))


def _side_by_side(views: list[Any], path: Path) -> None:
    import bpy

    image = bpy.data.images.new(path.stem, CELL * len(views), CELL)
    image.pixels[:], image.file_format = np.hstack(views).ravel(), "JPEG"
    image.save(filepath=str(path), quality=88)


def main() -> None:
    sys.path[:0] = [str(ROOT), str(ROOT / "addon")]
    import texgan_blender
    from texgan_blender.models import gallery

    texgan_blender.register()
    try:
        offered = [item[0] for terrain in (False, True) for item in gallery.offered_items(terrain, "")]
        for name in sys.argv[1:] or [name for name in offered if gallery.entries()[name].shipped]:
            with tempfile.TemporaryDirectory() as out:
                render(name, Path(out))
    finally:
        texgan_blender.unregister()


if __name__ == "__main__":
    main()
