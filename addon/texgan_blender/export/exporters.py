"""Noticing Blender's exporters, so that the hand-over lasts exactly as long as an export.

Blender has no handler for exports. In a window, the cue is an exporter's file browser. For scripts, the
exporters' entries in `bpy.ops` are wrapped while the add-on is enabled.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import bpy

from ..engine import api
from ..interface import status
from ..interface.operating import Operator
from . import cache, handover

_FBX = "export_scene.fbx"
_OBJ = "wm.obj_export"
_COLLECTIONS = ("wm.collection_export_all", "collection.export_all", "collection.exporter_export")
_EXPORTERS = (
    "export_scene.gltf",
    "wm.alembic_export",
    "wm.collada_export",
    "wm.usd_export",
    _FBX,
    _OBJ,
    *_COLLECTIONS,
)
_POLL_SECONDS = 0.1
_GRACE_POLLS = 4  # an exporter runs a turn or two of the event loop after its browser has closed

_running: list[str] = []  # the exporter that the hand-over has begun for, if any
_polls_left = 0


@contextmanager
def _reporting() -> Iterator[None]:
    """A failure of ours is shown, and does not stop the user's export."""
    try:
        yield
    except api.TexganError as error:
        status.failures["export"] = str(error)
        print(f"TexGAN: {error}", file=sys.stderr)


def _begin(exporter: str) -> None:
    _running.append(exporter)
    with _reporting():
        handover.begin(unique_names=exporter in (_OBJ, *_COLLECTIONS))


def _end(properties: Any) -> None:
    """`properties` are the exporter's."""
    exporter = _running.pop()
    exports = [properties] * (exporter in (_OBJ, _FBX))
    if exporter in _COLLECTIONS:
        exports = [one.export_properties for one in _collection_exporters()]
    with _reporting():
        for export in exports:
            if getattr(export, "filepath", "") and not getattr(export, "embed_textures", False):
                cache.copy_beside(Path(bpy.path.abspath(export.filepath)))
    handover.end()


def _collection_exporters() -> list[Any]:
    exporters = [one for collection in bpy.data.collections for one in getattr(collection, "exporters", ())]
    return [one for one in exporters if one.export_properties]


class _Wrapped:
    """Stands in for an exporter's entry in `bpy.ops`."""

    def __init__(self, exporter: str, operator: Callable[..., Any]) -> None:
        self._exporter = exporter
        self._operator = operator

    def __call__(self, *arguments: Any, **properties: Any) -> Any:
        if _running:
            return self._operator(*arguments, **properties)
        try:
            _begin(self._exporter)
            return self._operator(*arguments, **properties)
        finally:
            _end(SimpleNamespace(**properties))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._operator, name)


def _browsing_exporter() -> str:
    """The exporter whose file browser is open, or ""."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if operator := getattr(area.spaces.active, "active_operator", None):
                name = operator.bl_idname.lower().replace("_ot_", ".")
                if name in _EXPORTERS:
                    return str(name)
    return ""


def _follow_browser() -> float | None:
    """A timer that lasts as long as an exporter's file browser, and the export that follows it."""
    global _polls_left
    manager = bpy.context.window_manager
    exporter = _browsing_exporter()
    _polls_left = _GRACE_POLLS if exporter or manager.is_interface_locked else _polls_left - 1
    with bpy.context.temp_override(window=manager.windows[0]):
        if exporter and not _running:
            _begin(exporter)
        if _polls_left > 0:
            return _POLL_SECONDS
        if _running:
            _end(manager.operator_properties_last(_running[0]))
    return None


def _in_file_browser(*_: Any) -> None:
    if not bpy.app.timers.is_registered(_follow_browser) and _browsing_exporter():
        bpy.app.timers.register(_follow_browser, persistent=True)  # data may not change while Blender draws


def _in_export_menu(menu: Any, _: Any) -> None:
    materials = handover.materials_in_use()
    if materials and _collection_exporters():
        menu.layout.separator()
        menu.layout.operator("texgan.export_collections")
    if any(map(handover.obstacles, materials)):
        menu.layout.separator()
        text = "Some TexGAN materials need Bake to UVs first"
        menu.layout.operator("texgan.bake_to_uvs", text=text, icon="ERROR")


class ExportCollections(Operator):
    bl_idname = "texgan.export_collections"
    bl_label = "Export collections with TexGAN materials"
    bl_description = "Run all collection exporters. Blender's own button would miss TexGAN's maps and UVs"

    def run(self, _: Any) -> None:
        if not _collection_exporters():
            raise api.TexganError("No collection has an exporter. Add one in the collection's properties.")
        bpy.ops.wm.collection_export_all()


def attach() -> None:
    for exporter in _EXPORTERS:
        group, name = exporter.split(".")
        module = getattr(bpy.ops, group)  # made anew on each access, unless it is stored
        setattr(module, name, _Wrapped(exporter, getattr(module, name)))
        setattr(bpy.ops, group, module)
    bpy.types.FILEBROWSER_PT_directory_path.append(_in_file_browser)
    bpy.types.TOPBAR_MT_file_export.append(_in_export_menu)


def detach() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_in_export_menu)
    bpy.types.FILEBROWSER_PT_directory_path.remove(_in_file_browser)
    if bpy.app.timers.is_registered(_follow_browser):
        bpy.app.timers.unregister(_follow_browser)
    _running.clear()
    for group in {exporter.partition(".")[0] for exporter in _EXPORTERS}:
        vars(bpy.ops).pop(group, None)


CLASSES = (ExportCollections,)
