"""How a folder of the add-on gets panels in the TexGAN tab."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import bpy

BOTH_EDITORS = ("VIEW_3D", "NODE_EDITOR")


@dataclass(frozen=True)
class Section:
    """A panel. `draw` takes the layout and the context, and its name becomes part of the class's."""

    draw: Callable[[Any, Any], None]
    label: str
    shown: Callable[[Any], bool] = lambda _: True
    folded: bool = True
    parts: tuple["Section", ...] = ()


def panels(section: Section, order: int, spaces: tuple[str, ...] = BOTH_EDITORS) -> tuple[type, ...]:
    """The classes to register. A class belongs to one editor, so each editor gets its own set."""
    return tuple(cls for space in spaces for cls in _classes(section, space, {"bl_order": order}))


def _classes(section: Section, space: str, place: dict[str, Any]) -> Iterator[type]:
    def poll(_: type, context: bpy.types.Context) -> bool:
        shading = getattr(context.space_data, "tree_type", "ShaderNodeTree") == "ShaderNodeTree"
        return shading and section.shown(context)

    name = f"TEXGAN_PT_{space.lower()}_{section.draw.__name__.strip('_')}"
    members = {
        "bl_label": section.label,
        "bl_space_type": space,
        "bl_region_type": "UI",
        "bl_category": "TexGAN",
        "bl_options": {"DEFAULT_CLOSED"} if section.folded else set(),
        "poll": classmethod(poll),
        "draw": lambda self, context: section.draw(self.layout, context),
    }
    yield type(name, (bpy.types.Panel,), members | place)
    for part in section.parts:
        yield from _classes(part, space, {"bl_parent_id": name})
