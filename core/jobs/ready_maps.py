"""Writing maps that were made elsewhere, such as by Blender's baker, as a preset wants them."""

import secrets
from pathlib import Path

from ..base.arrays import Maps
from ..base.files import safe_name
from ..base.plane import Window
from ..export.engines.assets import Material
from ..export.engines.presets import PRESETS, PresetName, packings
from ..export.writers.drafts import open_drafts
from ..export.writers.sheet import Format, Sheet
from ..export.writers.stream import Stream

_CHUNK = 512


def write_maps(
    maps: Maps, folder: Path, name: str, preset: PresetName, kind: Format, udim: str = ""
) -> dict[str, Path]:
    """The files by their keys. All of them are replaced, or none. `udim` ends a tile's names, as ".1002"."""
    rules = PRESETS[preset]
    rules.check_format(kind)
    name = safe_name(name)
    whole = Window(0, 0, *next(iter(maps.values())).shape[:2])
    depths = {key: values.shape[2] for key, values in maps.items()}
    sheets = [
        Sheet(folder / rules.file_name(f"{name}_{suffix}{udim}", packing.format), packing, whole)
        for suffix, packing in packings(rules, depths, kind, None).items()
    ]
    files = {sheet.packing.key: sheet.path for sheet in sheets}
    with open_drafts(folder / f"{name}.json", secrets.token_hex(), sheets) as drafts:  # never resumed
        stream = Stream(sheets, drafts, _CHUNK)
        parts = ((w, {key: values[w.within(whole)] for key, values in maps.items()}) for w in stream.chunks())
        stream.write((w, {key: p.pack(part) for key, p in stream.packings.items()}) for w, part in parts)
        with drafts.publishing():
            if preset != "gltf":  # whose square would not fit maps that lie on a mesh's unwrap
                rules.write_material(
                    Material(folder, name + udim, files, {"color", "opacity"} <= maps.keys())
                )
    return files
