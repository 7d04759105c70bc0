"""Runs inside Blender, as scenarios.py does."""

import json
import subprocess

import bpy
import numpy as np
from helping import addon, error_of, feeds, node, pixels, play


def generate(**settings):
    for name, value in ({"width": 384, "height": 256} | settings).items():
        setattr(bpy.context.scene.texgan_terrain, name, value)
    assert bpy.ops.texgan.generate_terrain() == {"FINISHED"}
    return bpy.context.object


def heights():
    """With the top row first."""
    return pixels(bpy.context.object.active_material, "height")[::-1, :, 0]


def stroke(tool, *points):
    bpy.context.scene.texgan_terrain.tool = tool
    bpy.ops.texgan.stroke(points=json.dumps(points))


def paint(values):
    """Grey [rows, columns], with the top row first."""
    guide = bpy.context.scene.texgan_terrain.guide
    grey = np.broadcast_to(values, guide.size[:][::-1])[::-1]
    guide.pixels.foreach_set(np.dstack([grey, grey, grey, np.ones(grey.shape)]).astype(np.float32).ravel())


def a_painted_guide_gives_a_displaced_terrain_at_real_scale(_):
    bpy.ops.texgan.paint_guide()
    paint(0)
    assert "guide is empty" in error_of(bpy.ops.texgan.generate_terrain)
    paint(np.linspace(1, 0, 256)[:, None])
    obj = generate()
    info = addon("models.gallery").entries()["mountains"].info
    (low, high), pixel = info.tiles.heights, info.metres / info.exemplar_size
    assert heights()[:40].mean() > heights()[-40:].mean() + 0.2
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    points = np.array([vertex.co for vertex in mesh.vertices])
    assert np.allclose(np.ptp(points, axis=0)[:2], (384 * pixel, 256 * pixel))
    assert abs(points[points[:, 1] > 0, 2].mean() - (low + (high - low) * heights()[:128].mean())) < 5
    assert len(np.unique(heights())) > 10_000
    assert feeds(node(obj.active_material, "shader").inputs["Base Color"]) >= {"height", "normal", "cliff"}

    bpy.context.scene.texgan_terrain.model = "earth"
    assert "painted map" in error_of(bpy.ops.texgan.generate_terrain)
    assert generate(guide=None) == obj
    assert feeds(node(obj.active_material, "shader").inputs["Base Color"]) == {"color"}
    assert not generate(model="night_sky").modifiers


def edits_are_saved_and_bake_the_same_from_the_command_line(folder, python):
    bpy.ops.texgan.paint_guide()
    paint(np.linspace(0.2, 0.9, 256))
    generate(radius=40, cluster="8", source=(0.1, 0.2))
    assert bpy.ops.texgan.set_up_torch.poll()
    seen = [heights()]
    for tool in ("cluster", "clone", "shuffle", "noise", "interpolate"):
        stroke(tool, (0.5, 0.5), (0.8, 0.6))
        assert np.abs(heights() - seen[-1]).max() > 0.005, tool
        seen.append(heights())
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "land.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "land.blend"))
    assert np.abs(heights() - seen[-1]).max() < 2e-5
    stroke("noise", (0.1, 0.9))

    bpy.ops.texgan.save_terrain()
    root = addon("engine").ROOT
    subprocess.run(
        [python, "-m", "core", "terrain", folder / "texgan" / "Mountains.json"], cwd=root, check=True
    )
    baked = addon("data.images").load_map(folder / "texgan" / "Mountains_Displacement.png", "height", False)
    assert np.abs(addon("data.images").pixels_of(baked)[..., 0] - heights()).max() < 1e-4
    bpy.ops.texgan.clear_edits()
    assert np.abs(heights() - seen[0]).max() < 1e-4


def an_exported_terrain_comes_back_through_blender_s_importer(folder):
    ours = generate()
    bpy.context.scene.texgan.preset, bpy.context.scene.texgan.folder = "gltf", str(folder)
    bpy.ops.texgan.export()
    bpy.ops.import_scene.gltf(filepath=str(folder / "Mountains.gltf"))
    assert bpy.context.object != ours
    assert np.allclose(bpy.context.object.dimensions, ours.dimensions, rtol=0.03)


def a_batch_s_blend_holds_the_terrain(_, blend):
    bpy.ops.wm.open_mainfile(filepath=blend)
    (obj,) = (obj for obj in bpy.data.objects if obj.asset_data)
    assert len(json.loads(obj.texgan.job)["strokes"]) == 1
    assert pixels(obj.active_material, "height").std() > 0.01


def a_version_1_file_opens_whole(_, blend):
    for name in ("courses", "land"):
        bpy.ops.texgan.import_model(filepath=blend.replace("scene.blend", f"{name}.safetensors"))
    bpy.ops.wm.open_mainfile(filepath=blend)
    stored = heights()
    bpy.ops.texgan.generate_terrain()
    assert np.abs(heights() - stored).max() < 1e-3
    cube = bpy.context.view_layer.objects.active = bpy.data.objects["Cube"]
    stored = pixels(cube.active_material)
    bpy.ops.texgan.recall()
    bpy.ops.texgan.generate()
    assert np.abs(pixels(cube.active_material) - stored).max() < 1.5 / 255


if __name__ == "__main__":
    play(globals())
