"""Everything that differs between the versions of Blender that we run on."""

import importlib.util
import sys
from pathlib import Path
from typing import Any

import bpy

PACKAGE = __name__.rpartition(".")[0]


def operators() -> Any:
    """Our own, which no stubs know."""
    return bpy.ops.texgan  # type: ignore[attr-defined]


def user_folder() -> Path:
    """For the private torch. It outlives updates of the add-on, and goes when it is uninstalled."""
    if PACKAGE.startswith("bl_ext."):
        return Path(bpy.utils.extension_path_user(PACKAGE))
    return Path(bpy.utils.user_resource("CONFIG")) / "texgan"


def wheel_folders() -> list[Path]:
    """Where Blender has unpacked the wheels of extensions."""
    if not PACKAGE.startswith("bl_ext."):
        return []
    local = Path(bpy.utils.user_resource("EXTENSIONS"), ".local")
    return [Path(folder) for folder in sys.path if Path(folder).is_relative_to(local)]


def may_go_online() -> bool:
    return bool(getattr(bpy.app, "online_access", True))


def use_nodes(owner: Any) -> None:
    if bpy.app.version < (5, 0):
        owner.use_nodes = True


def displace_without_bump(material: bpy.types.Material) -> None:
    """The normal map already shades the relief; bump on top of it would count it twice."""
    holder = material if bpy.app.version >= (4, 1) else getattr(material, "cycles", None)
    if holder:
        holder.displacement_method = "DISPLACEMENT"


def allow_transparency(material: bpy.types.Material) -> None:
    if bpy.app.version < (4, 2):
        material.blend_method = "HASHED"


def draw_progress(layout: bpy.types.UILayout, done: float, text: str) -> None:
    if bpy.app.version >= (4, 0):
        layout.progress(factor=done, text=text)
    else:
        layout.label(text=text, icon="TIME")


def add_group_socket(group: Any, direction: str, kind: str, name: str) -> None:
    if bpy.app.version >= (4, 0):
        group.interface.new_socket(name, in_out=direction, socket_type=kind)
    else:
        (group.inputs if direction == "INPUT" else group.outputs).new(kind, name)


def set_modifier_input(modifier: Any, name: str, value: Any) -> None:
    """Set an input of a geometry-nodes modifier. Blender 5.2 moved them out of its custom properties."""
    identifier = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, identifier).value = value
    else:
        modifier[identifier] = value


def has_usd_hooks() -> bool:
    """Blender aborts if it has a hook to call and cannot import `pxr`, which the `bpy` module hides."""
    if hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()
    return hasattr(bpy.types, "USDHook") and importlib.util.find_spec("pxr") is not None


def relative_paths() -> set[str]:
    """The options of a path property that may start with //."""
    return {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
