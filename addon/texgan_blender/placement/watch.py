"""Keeping an object fitted when it gains a modifier, is subdivided, or is given our material by hand."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from . import fitting


@persistent  # type: ignore[untyped-decorator]
def _after_update(scene: bpy.types.Scene, depsgraph: Any) -> None:
    if scene != bpy.context.scene or depsgraph.mode != "VIEWPORT" or bpy.app.is_job_running("RENDER"):
        return
    changed = [
        u.id for u in depsgraph.updates if u.is_updated_geometry and isinstance(u.id, bpy.types.Object)
    ]
    for evaluated in changed:
        obj = evaluated.original
        if obj.type == "MESH" and not obj.library and obj.mode == "OBJECT" and not obj.data.is_editmode:
            fitting.keep_up(obj, evaluated.data)


def attach() -> None:
    bpy.app.handlers.depsgraph_update_post.append(_after_update)


def detach() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(_after_update)
