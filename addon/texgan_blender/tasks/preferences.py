"""Which Python runs the engine, and on what device. A .blend has no say in either."""

import importlib.util
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty

from .. import compat
from ..engine import HAS_PIP, api
from ..interface import widgets
from ..interface.operating import Operator
from . import background
from .client import Task
from .process import private_environment

_backends: dict[tuple[Path | None, str], str] = {}  # what the engine last said that it ran on


def _stored() -> Any:
    addon = bpy.context.preferences.addons.get(compat.PACKAGE)
    return addon and addon.preferences  # None under build.py, which registers without installing


def torch_python() -> Path | None:
    """The user's own interpreter, or else the private one. None means Blender's, with NumPy."""
    if _stored() and (typed := _stored().interpreter.strip().strip('"')):
        path = Path(typed).expanduser()
        if not path.is_absolute():  # it would then depend on which .blend is open
            raise api.TexganError(
                f"{typed!r} is not a full path. Correct the Python in TexGAN's preferences."
            )
        return path
    return api.ready_python(private_environment())


def has_torch() -> bool:
    return (
        bool(_stored() and _stored().interpreter.strip())
        or api.ready_python(private_environment()) is not None
    )


def torch_trouble() -> str:
    """What the user must know, where NumPy would quietly stand in."""
    if has_torch() or not HAS_PIP or not api.is_orphaned(private_environment()):
        return ""
    return (
        "torch was set up with the Python of another Blender, which is gone. Press Set up torch to mend it."
    )


def how_to_get_torch() -> str:
    button = "press Set up torch or " if HAS_PIP else ""
    return f"In TexGAN's preferences, {button}name a Python that has it."


def device() -> str:
    return "cpu" if _stored() and _stored().cpu_only else "auto"


def remember_backend(label: str) -> None:
    _backends[torch_python(), device()] = label


def backend_label() -> str:
    bare = "onnxruntime, not checked yet" if importlib.util.find_spec("onnxruntime") else "NumPy on the CPU"
    try:
        return _backends.get((torch_python(), device()), "torch, not checked yet" if has_torch() else bare)
    except api.TexganError as error:
        return str(error)


class Preferences(bpy.types.AddonPreferences):
    bl_idname = compat.PACKAGE

    interpreter: StringProperty(
        name="Own Python",
        description="The full path of a Python 3.11 or later with torch, pillow, safetensors and "
        "huggingface_hub",
        subtype="FILE_PATH",
    )
    cpu_only: BoolProperty(name="Use the CPU only", description="Leave the graphics card to Blender")

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        row = layout.row()
        row.label(text=f"In use: {backend_label()}", icon="SYSTEM")
        row.operator("texgan.check")
        widgets.task_state(layout, context, "doctor")
        layout.label(text="torch is needed only for learning.")
        if HAS_PIP and not widgets.task_state(layout, context, "setup"):
            widgets.paragraph(layout, context, torch_trouble(), "ERROR")
            layout.operator("texgan.set_up_torch", icon="IMPORT")
        layout.prop(self, "interpreter")
        layout.prop(self, "cpu_only")


def _check() -> None:
    def finished(task: Task) -> None:
        if task.result:
            remember_backend(task.result["backend"])

    with background.starting("doctor") as task:
        task.start(torch_python(), {"task": "doctor", "device": device()})
    background.watch("doctor", lambda _: None, finished)


class Check(Operator):
    bl_idname = "texgan.check"
    bl_label = "Check"
    bl_description = "Try each device again, choose the fastest, and check its pixels"

    @classmethod
    def poll(cls, _: Any) -> bool:
        return "doctor" not in background.running

    def run(self, _: Any) -> None:
        _check()


class SetUpTorch(Operator):
    bl_idname = "texgan.set_up_torch"
    bl_label = "Set up torch"
    bl_description = "Download torch (up to 3 GB) into a private folder. Blender's own Python is not changed"

    @classmethod
    def poll(cls, _: Any) -> bool:
        cls.poll_message_set("Wait for TexGAN's other task to end")
        return background.running.keys() <= {"terrain"}  # whose engine stays, to wait for edits

    def run(self, _: Any) -> None:
        if not compat.may_go_online():
            raise api.TexganError("Blender may not go online. Allow it under Preferences > System > Network.")
        with background.starting("setup") as task:
            task.start(None, {"task": "setup", "folder": str(private_environment())})
        background.watch("setup", lambda _: None, lambda task: None if task.error else _check())


CLASSES = (Preferences, Check, *([SetUpTorch] if HAS_PIP else []))
