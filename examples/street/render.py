"""`blender -b -P examples/street/render.py [-- FOLDER [WIDTH]]`: a street corner before and after Weather.

`scene.py` models it without UVs. Every material but the glass comes from Generate texture, and all the ageing
from one press of Weather with its defaults.
"""

import sys
from pathlib import Path

import bpy

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT), str(ROOT / "addon")]

import texgan_blender  # noqa: E402
from examples.cottage.render import generate, render  # noqa: E402
from examples.street import scene  # noqa: E402


def texture(parts: scene.Parts) -> None:
    generate(parts["ochre plaster"], "plaster", tint=(1, 0.77, 0.48))
    generate(parts["white plaster"], "plaster", tint=(1, 0.95, 0.86))
    generate(parts["bricks"], "bricks", 2048, brightness=0.85)
    generate(parts["stone"], "concrete_2", tint=(1, 0.87, 0.7), brightness=1.75)
    generate(parts["rubble"], "grey_cobbles", 2048, tint=(1, 0.93, 0.82), brightness=1.3)
    generate(parts["cobbles"], "cobblestones", 2048, tint=(1, 0.94, 0.86), brightness=1.3)
    generate(parts["tiles"], "clay_roof_tiles", saturation=0.85, brightness=0.8)
    generate([*parts["timber"], *parts["door"]], "wood_planks", tint=(1, 0.62, 0.36), brightness=1.2)
    generate(parts["shutters"], "wood_planks", saturation=0, tint=(0.3, 0.62, 0.58), brightness=1.9)
    generate(parts["frames"], "wood_floor", saturation=0.15, brightness=2.3)
    bpy.context.scene.texgan.model = "rust_2"
    bpy.ops.texgan.set_trait(trait="rust", value=-1)
    generate([*parts["pipe"], *parts["iron"]], "rust_2")
    glass = bpy.data.materials.new("Glass")
    glass.diffuse_color = (0.03, 0.04, 0.05, 1)
    glass.roughness = 0.05
    glass.metallic = 1
    for pane in parts["glass"]:
        pane.data.materials.append(glass)


def weather() -> None:
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.texgan.weather()


def render_views(folder: Path, state: str, width: int) -> None:
    for distance in scene.VIEWS:
        scene.look_from(distance)
        render(folder / f"street_{distance:g}m_{state}.jpg", width)


def main(folder: str = "out", width: str = "1200") -> None:
    installed = hasattr(bpy.types.Material, "texgan")
    if not installed:
        texgan_blender.register()
    try:
        texture(scene.build())
        render_views(Path(folder), "before", int(width))
        weather()
        render_views(Path(folder), "after", int(width))
    finally:
        if not installed:  # the bpy module never exits while classes are registered
            texgan_blender.unregister()


if __name__ == "__main__":
    main(*sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else ())
