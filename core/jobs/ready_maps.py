"""Writing maps that were made elsewhere, such as by Blender's baker, as a preset wants them."""

import secrets
from pathlib import Path

from ..base.arrays import Maps
from ..base.errors import TexganError
from ..base.files import safe_name
from ..base.plane import Window
from ..export.engines import godot
from ..export.engines.presets import PRESETS, PresetName, packings
from ..export.writers.drafts import open_drafts
from ..export.writers.formats import SUFFIXES
from ..export.writers.sheet import Format, Sheet
from ..export.writers.stream import Stream

_CHUNK = 512


def write_maps(maps: Maps, folder: Path, name: str, preset: PresetName, kind: Format) -> dict[str, Path]:
    """The files by their keys. All of them are replaced, or none."""
    rules, name = PRESETS[preset], safe_name(name)
    if kind not in rules.formats:
        raise TexganError(f"The preset {preset} cannot use {kind}. Choose from: {', '.join(rules.formats)}.")
    whole = Window(0, 0, *next(iter(maps.values())).shape[:2])
    depths = {key: values.shape[2] for key, values in maps.items()}
    sheets = [
        Sheet(folder / f"{rules.prefix}{name}_{suffix}{SUFFIXES[packing.format]}", packing, whole)
        for suffix, packing in packings(rules, depths, kind, None).items()
    ]
    files = {sheet.packing.key: sheet.path for sheet in sheets}
    with open_drafts(folder / f"{name}.json", secrets.token_hex(), sheets) as drafts:  # never resumed
        stream = Stream(sheets, drafts, _CHUNK)
        parts = ((w, {key: values[w.within(whole)] for key, values in maps.items()}) for w in stream.chunks())
        stream.write((w, {key: p.pack(part) for key, p in stream.packings.items()}) for w, part in parts)
        with drafts.publishing():
            if preset == "godot":
                godot.write_material(folder / f"{name}.tres", files, {"color", "opacity"} <= maps.keys())
    return files
