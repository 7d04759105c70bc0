"""Render the thumbnails and the docs' gallery. Run it with a Python that has the bpy module."""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
GUIDES = {
    "mountains": "ridge",
    "canyon": "gorge",
    "earth": "island",
    "oil_painting": "hills",
    "night_sky": "nebula",
}
"""Those of examples/guides that the gallery shows each terrain model on."""


def render(name: str, out: Path) -> None:
    from texgan_blender.engine import api
    from texgan_blender.export import batch, studio
    from texgan_blender.models import gallery

    entry = gallery.entries()[name]
    thumbnail, picture = api.library.thumbnail_of(entry.path), IMAGES / f"{name}.jpg"
    if entry.info.tiles:
        guide = ROOT / "examples" / "guides" / f"{GUIDES[name]}.png"
        land = batch.bake_terrain(api.TerrainJob(name, out, (2048, 2048), seed=7, name=name, guide=guide))
        studio.render_terrain(land, picture, (1200, 750))
        studio.render_terrain(land, thumbnail, (192, 192))
        return
    side = entry.info.exemplar_size
    blend = api.Blend(layout="quilt", cells=2) if entry.info.looks else api.Blend()
    job = api.BakeJob(name, out, (side, side), seed=7, name=name, blend=blend)
    material = batch.bake_material(job, studio.TILE_EXTENT["tiles"])
    studio.render_sheet([material], thumbnail, "sphere", 192, labels=False)
    studio.render_sheet([material], picture, "tiles", 512, labels=False)


def main() -> None:
    sys.path[:0] = [str(ROOT), str(ROOT / "addon")]
    import texgan_blender
    from texgan_blender.engine import api

    texgan_blender.register()
    try:
        for name in sys.argv[1:] or api.library.models_in(api.library.SHIPPED):
            with tempfile.TemporaryDirectory() as out:
                render(name, Path(out))
    finally:
        texgan_blender.unregister()


if __name__ == "__main__":
    main()
