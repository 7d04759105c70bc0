"""A Godot material. Godot 4 reads Godot 3's SpatialMaterial, so one file serves both."""

from collections.abc import Mapping
from pathlib import Path

from ....base.files import write_text
from .resource import quoted

_ORM = ("ao", "roughness", "metallic")  # by channel


def write_material(path: Path, files: Mapping[str, Path], transparent: bool) -> None:
    """`files` lie beside it."""
    ids = {key: number for number, key in enumerate((k for k in ("color", "normal", "orm") if k in files), 1)}
    lines = [f'[gd_resource type="SpatialMaterial" load_steps={len(ids) + 1} format=2]', ""]
    lines += [
        f'[ext_resource path={quoted("./" + files[key].name)} type="Texture" id={number}]'
        for key, number in ids.items()
    ]
    lines += ["", "[resource]"]
    if "color" in ids:
        lines.append(f"albedo_texture = ExtResource( {ids['color']} )")
    if transparent:
        lines.append("flags_transparent = true")
    if "normal" in ids:
        lines += ["normal_enabled = true", f"normal_texture = ExtResource( {ids['normal']} )"]
    if "orm" in ids:
        lines += ["metallic = 1.0", "roughness = 1.0", "ao_enabled = true"]
        for channel, name in enumerate(_ORM):
            lines += [f"{name}_texture = ExtResource( {ids['orm']} )", f"{name}_texture_channel = {channel}"]
    write_text(path, "\n".join(lines) + "\n")
