"""Runs inside a Blender with a window. It installs the zip, and then answers `window.py`'s questions."""

import json
import sys
import time
from pathlib import Path

import bpy

archive, folder = sys.argv[-2], Path(sys.argv[-1])
bpy.context.preferences.view.show_splash = False
bpy.context.preferences.system.viewport_aa = "OFF"  # it would redraw each view eight times
if bpy.app.version >= (4, 2):
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
else:
    bpy.ops.preferences.addon_install(filepath=archive)
    bpy.ops.preferences.addon_enable(module="texgan")
texgan = sys.modules.get("texgan") or sys.modules["bl_ext.user_default.texgan"]
seen = {"last": time.monotonic(), "longest_pause": 0.0, "materials": {}}


def view():
    return next(area for area in bpy.context.window_manager.windows[0].screen.areas if area.type == "VIEW_3D")


def sidebar():
    return next(region for region in view().regions if region.type == "UI")


def material():
    return bpy.data.objects["Cube"].active_material


def in_window(operator, *arguments, number=0, area=None, **properties):
    window = bpy.context.window_manager.windows[number]
    with bpy.context.temp_override(window=window, area=area or window.screen.areas[0]):
        return list(operator(*arguments, **properties))


def hovered():
    """The Python command of the sidebar's button under the pointer, or ""."""
    manager = bpy.context.window_manager
    with bpy.context.temp_override(window=manager.windows[0], area=view(), region=sidebar()):
        if not bpy.ops.ui.copy_python_command_button.poll():
            return ""
        bpy.ops.ui.copy_python_command_button()
    return manager.clipboard


def show_only(label):
    """Take the other panels out of the tab, so that this one comes first."""
    panels = [panel for panel in texgan._CLASSES if issubclass(panel, bpy.types.Panel)]
    others = set()
    for panel in panels:  # parents come first
        parent = getattr(panel, "bl_parent_id", "")
        if parent in others or (not parent and panel.bl_label != label):
            others.add(panel.__name__)
    for panel in reversed(panels):
        if panel.__name__ in others:
            bpy.utils.unregister_class(panel)
    sidebar().tag_redraw()


def tick():
    now = time.monotonic()
    seen["longest_pause"], seen["last"] = max(seen["longest_pause"], now - seen["last"]), now
    if "Cube" in bpy.data.objects:
        seen["materials"].setdefault(material().name, time.time())
    question = folder / "question"
    if question.exists():
        try:
            answer = {"value": eval(question.read_text())}
        except Exception as error:
            answer = {"error": repr(error)}
        question.unlink()
        (folder / "draft").write_text(json.dumps(answer, default=str))
        (folder / "draft").rename(folder / "answer")
    return 0.02


view().spaces.active.show_region_ui = True
bpy.app.timers.register(tick, persistent=True)
