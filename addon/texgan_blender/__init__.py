"""TexGAN for Blender: seamless PBR materials and terrains. The engine runs in a process of its own.

Any module in the add-on's folders may list `CLASSES` to register, and have an `attach` and a `detach`,
which run once all the classes are registered, and before any is unregistered.
"""

from importlib import import_module
from pathlib import Path

import bpy

# For Blender before 4.2, which has no extensions and so reads no manifest.
bl_info = {
    "name": "TexGAN",
    "description": "Seamless PBR materials and terrains, learnt from photos",
    "version": (0, 3, 0),
    "blender": (3, 4, 0),
    "location": "Sidebar of the 3D view and the shader editor",
    "category": "Material",
}

_MODULES = [
    import_module(f".{path.parent.name}.{path.stem}", __name__)
    for path in sorted(Path(__file__).parent.glob("*/[!_]*.py"))
    if path.parent.name not in ("core", "weights")  # the engine, which the zip holds too
]
# Stored properties come first and go last, since the other modules use them.
_MODULES.sort(
    key=lambda module: (
        not any(issubclass(cls, bpy.types.PropertyGroup) for cls in getattr(module, "CLASSES", ()))
    )
)
_CLASSES = [cls for module in _MODULES for cls in getattr(module, "CLASSES", ())]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for module in _MODULES:
        if hasattr(module, "attach"):
            module.attach()


def unregister() -> None:
    for module in reversed(_MODULES):
        if hasattr(module, "detach"):
            module.detach()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
