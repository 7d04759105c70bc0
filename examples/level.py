"""From one sketch to a level, rendered from the air, from 300 m and from 2 m above the ground.

Run it with a Python that has the bpy module, or as `blender -b -P examples/level.py`.
"""

import argparse
import math
import sys
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
SKETCH = ROOT / "examples" / "guides" / "valley.png"


class View(NamedTuple):
    place: tuple[float, float]  # as shares of the map from its top left
    metres: float  # above the ground
    heading: float  # degrees from north to east
    pitch: float  # degrees above the horizon
    lens: float  # millimetres


VIEWS = {
    "air": View((0.5, 1.22), 2500, 0, -31, 32),
    "300m": View((0.5, 0.84), 300, -2, -7, 20),
    "2m": View((0.4895, 0.7064), 2, -14, -3, 19),
}
SUN = (math.radians(56), 0, math.radians(-62))  # from the south-west
ZENITH, HORIZON = (0.16, 0.32, 0.7, 1), (0.62, 0.72, 0.86, 1)


def generate(model: str, side: int) -> Any:
    """What a user does in the panel."""
    chosen = bpy.context.scene.texgan_terrain
    chosen.model, chosen.width, chosen.height, chosen.vertices = model, side, side, side
    bpy.ops.texgan.open_guide(filepath=str(SKETCH))
    bpy.ops.texgan.generate_terrain()
    return bpy.context.object


def light(scene: Any) -> None:
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.color, sun.rotation_euler = 4.2, (1, 0.93, 0.82), SUN
    scene.collection.objects.link(sun)
    tree = scene.world.node_tree
    direction, parts, sky = (
        tree.nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "SeparateXYZ", "ValToRGB")
    )
    background = next(node for node in tree.nodes if node.type == "BACKGROUND")
    for source, target in ((direction, parts), (parts, sky), (sky, background)):
        tree.links.new(source.outputs[2 if source == parts else 0], target.inputs[0])
    low, high = sky.color_ramp.elements
    low.color, high.color, high.position = HORIZON, ZENITH, 0.5
    background.inputs[1].default_value = 0.8


def aim(camera: Any, land: Any, view: View) -> None:
    from texgan_blender.terrain.brush import on_ground

    camera.location = on_ground(land, np.array([view.place]))[0] + (0, 0, view.metres)
    camera.rotation_euler = np.radians([90 + view.pitch, 0, -view.heading])
    camera.data.lens = view.lens


def render(options: argparse.Namespace) -> None:
    scene = bpy.context.scene
    bpy.data.batch_remove([obj for obj in scene.objects if obj != scene.camera])
    land = generate(options.model, options.side)
    light(scene)
    scene.render.engine, scene.cycles.samples, scene.cycles.max_bounces = "CYCLES", options.samples, 1
    scene.cycles.use_denoising = bpy.app.version >= (4, 0)  # Debian's older build has no denoiser
    scene.cycles.denoising_prefilter, scene.cycles.filter_width = "NONE", 1.2  # keep the ground's grain
    scene.render.resolution_x, scene.render.resolution_y = options.width, options.width * 9 // 16
    scene.render.image_settings.file_format, scene.render.use_persistent_data = "JPEG", True
    scene.view_settings.view_transform = "Standard"
    for name in options.views:
        aim(scene.camera, land, VIEWS[name])
        scene.render.filepath = str(options.out.resolve() / f"level_{name}.jpg")
        bpy.ops.render.render(write_still=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("views", nargs="*", default=list(VIEWS))
    parser.add_argument("--model", default="alpine")
    parser.add_argument("--side", type=int, default=2048, help="of the maps and the mesh")
    parser.add_argument("--width", type=int, default=1200, help="of the pictures")
    parser.add_argument("--samples", type=int, default=5)
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "level")
    own = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    options = parser.parse_args(own if bpy.app.binary_path else None)
    sys.path[:0] = [str(ROOT), str(ROOT / "addon")]
    import texgan_blender

    texgan_blender.register()
    try:
        render(options)
    finally:
        texgan_blender.unregister()  # or the bpy module hangs at exit


if __name__ == "__main__":
    main()
