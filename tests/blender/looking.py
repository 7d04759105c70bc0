"""Measuring renders. It runs inside Blender."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector


def select(*objects):
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]
    return objects[0]


def add(primitive, scale=(1, 1, 1), smooth=False, **options):
    getattr(bpy.ops.mesh, f"primitive_{primitive}_add")(**options)
    bpy.context.object.scale = scale
    if smooth:
        bpy.ops.object.shade_smooth()
    return bpy.context.object


def look(objects, facing=(0, -1, 0), width=1.5, side=128, sun=None, at=None, samples=2, engine="CYCLES"):
    """sRGB [side, side, 3] of the objects alone, from `facing`. Without a `sun` it is lit evenly."""
    objects = objects if isinstance(objects, list) else [objects]
    scene = bpy.context.scene
    for obj in scene.objects:
        obj.hide_render = obj not in objects
    light, camera = bpy.data.objects["Light"], scene.camera
    light.data.type, light.data.energy, light.hide_render = "SUN", 4, sun is None
    light.rotation_euler = Vector(sun or (0, 0, 1)).to_track_quat("Z", "Y").to_euler()
    sky = next(node for node in scene.world.node_tree.nodes if node.type == "BACKGROUND")
    sky.inputs[0].default_value = (0, 0, 0, 1) if sun else (1, 1, 1, 1)
    camera.data.type, camera.data.ortho_scale = "ORTHO", width
    camera.location = Vector(at or objects[0].location) + 20 * Vector(facing).normalized()
    camera.rotation_euler = (
        Vector(facing).to_track_quat("Z", "Y").to_euler() if any(facing[:2]) else (0, 0, 0)
    )
    scene.render.engine, scene.view_settings.view_transform = engine, "Standard"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = samples, False, 0
    scene.eevee.taa_render_samples, scene.render.dither_intensity = samples, 0
    scene.render.resolution_x = scene.render.resolution_y = side
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = str(Path(folder) / "look.png")
        bpy.ops.render.render(write_still=True)
        image = bpy.data.images.load(scene.render.filepath)
        picture = np.array(image.pixels[:]).reshape(side, side, 4)[::-1, :, :3]
    bpy.data.images.remove(image)
    for obj in scene.objects:
        obj.hide_render = False
    return picture


def course_spacing(picture):
    """In pixels: the period of the strongest level stripes."""
    rows = picture[..., 2].mean(1)
    power = abs(np.fft.rfft((rows - rows.mean()) * np.hanning(len(rows)), 32 * len(rows)))
    periods = 32 * len(rows) / np.arange(1, len(power))
    # The first strong peak, since thin joints have harmonics that are as strong.
    peaks = (power[1:-1] > power[2:]) & (power[1:-1] > power[:-2]) & (periods[:-1] < len(rows) / 5)
    return periods[:-1][peaks & (power[1:-1] > 0.6 * power[1:-1][peaks].max())][0]


def likeness(one, other):
    """The correlation of two pictures' brightness."""
    return np.corrcoef(one.mean(2).ravel(), other.mean(2).ravel())[0, 1]


def difference(one, other):
    return abs(one - other).mean()
