"""`blender -b -P examples/cottage/render.py [-- PICTURE [WIDTH]]`: the README's cottage.

`scene.py` models it without UVs. Every material but the glass then comes from the add-on's operators.
"""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "addon")]

import texgan_blender  # noqa: E402
from examples.cottage import scene  # noqa: E402


def generate(
    objects: list[Any], model: str, side: int = 1024, placement: str = "AUTO", **sliders: Any
) -> None:
    """Select, pick a model, press Generate texture, and move some sliders."""
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]
    bpy.context.scene.texgan.model = model
    bpy.ops.texgan.set_size(side=side)
    bpy.ops.texgan.generate(placement=placement)
    for material in {obj.active_material for obj in objects}:
        for name, value in sliders.items():
            setattr(material.texgan_adjust, name, value)


def lay_over(model: str, **settings: Any) -> None:
    """A second material over the active object's."""
    bpy.context.scene.texgan.layer_model = model
    bpy.ops.texgan.add_layer()
    for name, value in settings.items():
        setattr(bpy.context.object.active_material.texgan_layer, name, value)


def paint_lawn(yard: Any) -> None:
    """Grass all round the yard, and a little between its stones."""
    bpy.ops.texgan.paint_layer()
    lawn = scene.lawn(np.array([yard.matrix_world @ vertex.co for vertex in yard.data.vertices]))
    yard.data.color_attributes.active_color.data.foreach_set("color", (0.2 + 0.8 * lawn).repeat(4))


def texture(parts: scene.Parts) -> None:
    generate(parts["brick"], "bricks", 2048)
    generate(parts["tiles"], "clay_roof_tiles", saturation=0.85, brightness=0.75, depth=1.5)
    lay_over("mossy_ground", amount=0.22, tint=(0.3, 0.34, 0.25))
    generate(parts["masonry"], "cobblestones", 2048, scale=1.5, tint=(1, 0.92, 0.8), brightness=1.5)
    generate(parts["dressed stone"], "concrete", tint=(1, 0.92, 0.8))
    generate(parts["timber"], "wood_planks", tint=(1, 0.7, 0.45), brightness=0.6)
    generate(parts["paint"], "wood_planks", saturation=0, tint=(0.2, 0.6, 0.7), brightness=1.6)
    generate(parts["frames"], "wood_floor", saturation=0.15, brightness=2.5)
    generate(parts["yard"], "cobblestones", 2048, scale=1.3, tint=(1, 0.92, 0.8), brightness=1.25, depth=1.5)
    lay_over("mossy_ground", amount=1, where="VERTEX", patchiness=0.5, tint=(0.45, 0.6, 0.3))
    paint_lawn(parts["yard"][0])
    generate(parts["rock"], "rock", scale=0.6, tint=(1, 0.93, 0.85), brightness=2.1, roughness=1.4)
    lay_over("mossy_ground", amount=0.62, where="TOP", scale=0.5, tint=(0.36, 0.44, 0.16))
    generate(parts["bark"], "bark")
    generate(parts["grass"], "grass", tint=(1, 0.72, 0.6), brightness=1.3, depth=0)
    generate(parts["leaves"], "mossy_ground", placement="ARCHITECTURE", tint=(0.4, 0.62, 0.3), depth=0)
    generate(parts["flowers"], "sand", 256, "ARCHITECTURE", saturation=0, tint=(1, 0.3, 0.45), brightness=2)
    glass = bpy.data.materials.new("Glass")
    glass.diffuse_color, glass.roughness, glass.metallic = (0.06, 0.08, 0.1, 1), 0.05, 1
    for pane in parts["glass"]:
        pane.data.materials.append(glass)


def render(picture: Path, width: int) -> None:
    shot = bpy.context.scene
    shot.render.engine, shot.cycles.samples, shot.cycles.max_bounces = "CYCLES", 12, 3
    shot.cycles.filter_width, shot.view_settings.view_transform = 1.2, "Standard"
    shot.render.resolution_x, shot.render.resolution_y = width, width * 9 // 16
    shot.render.image_settings.file_format, shot.render.filepath = "JPEG", str(picture.resolve())
    bpy.ops.render.render(write_still=True)


def main(picture: str = "out/cottage.jpg", width: str = "1600") -> None:
    installed = hasattr(bpy.types.Material, "texgan")
    if not installed:
        texgan_blender.register()
    try:
        texture(scene.build())
        render(Path(picture), int(width))
    finally:
        if not installed:  # the bpy module never exits while classes are registered
            texgan_blender.unregister()


if __name__ == "__main__":
    main(*sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else ())
