"""What other folders of the add-on can ask of Generate texture."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import bpy

from .. import compat
from ..engine import api


@dataclass(frozen=True)
class Receiver:
    """Takes the bake for selected objects that must keep their material, as terrains do.

    `take` gets the context, the object, the job, the model's facts and the bake's files, which are
    deleted afterwards. It returns what the user is told.
    """

    wants: Callable[[Any], bool]
    take: Callable[[Any, Any, api.BakeJob, api.ModelInfo, Mapping[str, str]], str]


receivers: list[Receiver] = []
# Each names what a material has that no exporter can carry, such as "the layers", or else returns "".
obstacles: list[Callable[[Any], str]] = []


def put_on_selection(model: str, placement: str = "KEEP") -> None:
    """Choose a model of the gallery and generate with it. It may be called from a timer."""
    bpy.context.scene.texgan.model = model
    if bpy.app.background:
        compat.operators().generate(placement=placement)
        return
    with bpy.context.temp_override(window=bpy.context.window or bpy.context.window_manager.windows[0]):
        compat.operators().generate("INVOKE_DEFAULT", placement=placement)
