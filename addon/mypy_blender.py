"""A mypy plugin that tells fake-bpy-module's stubs what only a running Blender knows."""

import re
from collections.abc import Callable
from pathlib import Path

from mypy.nodes import MDEF, SymbolTableNode, Var
from mypy.plugin import AttributeContext, ClassDefContext, MethodContext, Plugin
from mypy.types import AnyType, NoneType, Type, TypeOfAny, UnionType, get_proper_type

_ANY = AnyType(TypeOfAny.explicit)
_ATTACHED = {
    found
    for path in Path(__file__).with_name("texgan_blender").rglob("*.py")
    for found in re.findall(r"(bpy\.types\.\w+)\.(\w+) = [\w.]*PointerProperty", path.read_text("utf-8"))
}
# Their real class is chosen by a string, as in `nodes.new("ShaderNodeMath")`.
_OPEN = {
    f"bpy.types.{name}"
    for name in ("Attribute", "Curve", "Light", "Modifier", "Node", "NodeSocket", "Space", "Texture")
}
_SEQUENCES = {"mathutils.Euler", "mathutils.Vector"}  # which the stubs do not let be iterated
# An array that the stubs take for one number, and choices that only a running Blender lists.
_MISTAKEN = {"Image.pixels", "RenderSettings.engine", "ColorManagedViewSettings.view_transform"}


def _amend_class(context: ClassDefContext) -> None:
    info = context.cls.info
    info.fallback_to_any |= info.fullname in _OPEN | _SEQUENCES
    for owner, name in _ATTACHED:
        if owner == info.fullname:
            variable = Var(name, _ANY)
            variable.info, variable._fullname = info, f"{owner}.{name}"
            info.names[name] = SymbolTableNode(MDEF, variable)


def _amend_attribute(context: AttributeContext) -> Type:
    """The stubs let every pointer be None; an operator's `poll` sees to that. `Object.data` is anything."""
    if not isinstance(declared := get_proper_type(context.default_attr_type), UnionType):
        return declared
    kinds = [kind for kind in declared.items if not isinstance(get_proper_type(kind), NoneType)]
    return kinds[0] if len(kinds) == 1 else _ANY


class Blender(Plugin):
    def get_customize_class_mro_hook(self, fullname: str) -> Callable[[ClassDefContext], None] | None:
        return _amend_class if fullname.startswith(("bpy.types.", "mathutils.")) else None

    def get_attribute_hook(self, fullname: str) -> Callable[[AttributeContext], Type] | None:
        if fullname.removeprefix("bpy.types.") in _MISTAKEN:
            return lambda _: _ANY
        return _amend_attribute if fullname.startswith("bpy.types.") else None

    def get_method_hook(self, fullname: str) -> Callable[[MethodContext], Type] | None:
        """The stubs have a collection's `get` return its default."""
        return (lambda _: _ANY) if re.fullmatch(r"bpy\.types\.\w+\.get", fullname) else None


def plugin(_: str) -> type[Plugin]:
    return Blender
