"""From one sketch to a planted level, rendered from the air and on foot from places that chance picks.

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
SKETCH = ROOT / "examples" / "guides" / "isle.png"


class View(NamedTuple):
    place: tuple[float, float]  # as shares of the map from its top left
    metres: float  # above the ground or the water
    heading: float  # degrees from north to east
    pitch: float  # degrees above the horizon
    lens: float  # millimetres


VIEWS = ("air", "low", "foot1", "foot2", "foot3")
EYES = 1.7  # metres
SUN = (math.radians(56), 0, math.radians(-62))  # from the south-west
ZENITH, HORIZON = (0.16, 0.32, 0.7, 1), (0.62, 0.72, 0.86, 1)


def generate(options: argparse.Namespace) -> Any:
    """Do what a user does in the panel."""
    chosen = bpy.context.scene.texgan_terrain
    chosen.model = options.model
    chosen.seed = options.seed
    chosen.width = chosen.height = chosen.vertices = options.side
    if options.guide:
        bpy.ops.texgan.open_guide(filepath=options.guide)
    bpy.ops.texgan.generate_terrain()
    return bpy.context.object


def views_of(land: Any) -> dict[str, View]:
    """Two from the south, in the air, and three on foot: the first random places that are dry."""
    from texgan_blender.terrain import live

    width, water = land.dimensions.x, live.follow(land).canvas.plane("water")
    views = [View((0.5, 1.42), 0.6 * width, 0, -35.5, 38), View((0.5, 0.95), 0.06 * width, 0, -4, 24)]
    rng = np.random.default_rng(0)
    for _ in range(1000):
        (x, y), heading = rng.random(2), 360 * rng.random()
        if water[int(y * len(water)), int(x * water.shape[1])] < 0.5:
            views.append(View((x, y), EYES, heading, 0, 20))
    return dict(zip(VIEWS, views, strict=False))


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
    background.inputs[1].default_value = 1.05


def aim(camera: Any, land: Any, view: View) -> None:
    from texgan_blender.terrain.brush import on_ground

    x, y, ground = on_ground(land, np.array([view.place]))[0]
    camera.location = (x, y, max(ground, 0) + view.metres)
    camera.rotation_euler = np.radians([90 + view.pitch, 0, -view.heading])
    camera.data.lens = view.lens


def render(options: argparse.Namespace) -> None:
    scene = bpy.context.scene
    bpy.data.batch_remove([obj for obj in scene.objects if obj != scene.camera])
    land = generate(options)
    views = views_of(land)
    light(scene)
    scene.render.engine = "CYCLES"
    scene.cycles.samples = options.samples
    scene.cycles.max_bounces = 2
    scene.cycles.use_denoising = bpy.app.version >= (4, 0)  # Debian's older build has no denoiser
    scene.cycles.denoising_prefilter = "FAST"
    scene.cycles.filter_width = 1.2  # keeps the ground's grain
    scene.render.resolution_x, scene.render.resolution_y = options.width, options.width * 9 // 16
    scene.render.image_settings.file_format = "JPEG"
    scene.render.use_persistent_data = True
    scene.view_settings.view_transform = "Standard"
    for name in options.views:
        aim(scene.camera, land, views[name])
        scene.render.filepath = str(options.out.resolve() / f"{options.model}_{name}.jpg")
        bpy.ops.render.render(write_still=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("views", nargs="*", default=list(VIEWS))
    parser.add_argument("--model", default="island")
    parser.add_argument("--guide", default=str(SKETCH), help='a sketch, or "" for none')
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--side", type=int, default=1024, help="of the maps and the mesh")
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
