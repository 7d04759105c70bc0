"""The picture that is chosen in the panel, for a scan and for learning."""

from pathlib import Path
from typing import Any

import bpy

from ..data import images
from ..engine import api


def source_of(chosen: Any, folder: Path) -> Path:
    """An open image is written into `folder`."""
    if chosen.source == "IMAGE":
        if not chosen.source_image:
            raise api.TexganError("No image is chosen. Pick one under From your picture.")
        name = api.safe_name(Path(chosen.source_image.name).stem)
        return images.save_for_engine(chosen.source_image, folder / f"{name}.npy")
    if not chosen.source_path:
        raise api.TexganError("No file is chosen. Pick a photo, a folder or a zip under From your picture.")
    return Path(bpy.path.abspath(chosen.source_path)).resolve()


def name_of(source: Path) -> str:
    return source.name if source.is_dir() else source.stem


def draw_source(layout: bpy.types.UILayout, chosen: Any) -> None:
    layout.row().prop(chosen, "source", expand=True)
    if chosen.source == "IMAGE":
        layout.template_ID(chosen, "source_image", open="image.open")
    else:
        layout.prop(chosen, "source_path", text="")
