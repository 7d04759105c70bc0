"""What a bake makes for its own use, which leaves the file however the bake ends."""

import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import bpy

from . import trees
from .shaders import Mixture

T = TypeVar("T")


class Scratch(ExitStack):
    """Data-blocks and a folder."""

    def __init__(self) -> None:
        super().__init__()
        self._blocks: list[Any] = []
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="texgan-")))
        self.callback(self._remove_blocks)

    def add(self, block: T) -> T:
        self._blocks.append(block)
        return block

    def release(self, block: Any) -> None:
        """It is part of the result."""
        self._blocks.remove(block)

    def mixture(self, material: bpy.types.Material, name: str) -> Mixture:
        """Of a copy of the material, whose shaders, images and coordinates may be changed."""
        copy, groups = trees.deep_copy(material, _may_change)
        copy.texgan.version = 0  # so that the rest of the add-on leaves it alone
        self._blocks += [copy, *groups]
        return Mixture(copy, name)

    def _remove_blocks(self) -> None:
        with suppress(ReferenceError):  # another file has been opened
            bpy.data.batch_remove(self._blocks)


def _may_change(node: Any) -> bool:
    is_shader = any(socket.type == "SHADER" for socket in node.outputs)
    return is_shader or node.type in ("TEX_IMAGE", "TEX_COORD", "DISPLACEMENT")
