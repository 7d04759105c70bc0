"""Runs inside Blender, as scenarios.py does."""

import json
import subprocess

import bpy
import numpy as np
from helping import addon, error_of, feeds, node, pixels, play


def generate(**settings):
    for name, value in ({"model": "mountains", "width": 384, "height": 256} | settings).items():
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
    assert feeds(node(obj.active_material, "shader").inputs["Base Color"]) == {"color"}
    assert feeds(node(obj.active_material, "layers").inputs["Splat"]) == {"splat"}

    bpy.context.scene.texgan_terrain.model = "earth"
    assert "painted map" in error_of(bpy.ops.texgan.generate_terrain)
    assert generate(model="earth", guide=None) == obj
    assert not node(obj.active_material, "layers")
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


def level(**settings):
    return generate(**{"model": "alpine", "width": 160, "height": 160, "metres": 1280} | settings)


def mesh_heights(obj):
    """With the north first."""
    return addon("data.meshes").read(obj.data.vertices, "co", 3)[:, 2].reshape(obj.texgan.vertices)[::-1]


def texture_of(obj, layer):
    group = node(obj.active_material, "layers").node_tree
    return next(one.image for one in group.nodes if one.get("texgan") == f"{layer}.near")


def the_first_terrain_is_a_level_to_sculpt_and_dress(folder):
    chosen = bpy.context.scene.texgan_terrain
    assert chosen.model == "alpine_2"
    obj = level(metres=0)
    assert 2000 <= obj.dimensions.x <= 8000
    assert bpy.context.scene.camera.data.clip_end > 2 * obj.dimensions.x
    assert pixels(obj.active_material, "water")[..., 0].max() > 0.5
    assert all(np.std(texture_of(obj, name).pixels[:]) > 0.02 for name in ("ground", "loose", "rock", "snow"))

    before = mesh_heights(level())
    chosen.reach, chosen.rise = 100, 40
    stroke("raise", (0.25, 0.25))
    risen = mesh_heights(obj) - before
    assert 33 < risen[39:41, 39:41].mean() < 43
    assert np.abs(np.median(risen[60:])) < 0.1

    obj.texgan_layers.layer = "snow"
    obj.texgan_layers.slope, obj.texgan_layers.height = (0, 90), (0, 1)
    assert pixels(obj.active_material, "splat")[..., 3].min() > 0.99
    material = obj.active_material
    for name, value in {"model": "rust", "width": 64, "height": 64}.items():
        setattr(bpy.context.scene.texgan, name, value)
    bpy.ops.texgan.generate()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "level.blend"))
    assert obj.active_material == material
    bpy.ops.wm.open_mainfile(filepath=str(folder / "level.blend"))
    obj = bpy.context.object
    for shown in (texture_of(obj, "snow").pixels[:], pixels(obj.active_material)):
        red, _, blue, _ = np.median(np.reshape(shown, (-1, 4)), 0)
        assert red > 1.3 * blue
    assert np.allclose(mesh_heights(obj), before + risen, atol=0.05)


def a_level_ships_at_its_object_s_scale_and_through_blender_s_exporter(folder):
    ours = level(vertices=40)
    low, high = ours.texgan.heights
    ours.scale = (2, 2, 0.5)
    bpy.context.view_layer.update()
    bpy.context.scene.texgan.folder = str(folder)
    bpy.ops.texgan.export()
    record = json.loads((folder / "Alpine.json").read_text())
    assert np.allclose([record["metres_per_pixel"], *record["height_range_metres"]], [16, low / 2, high / 2])

    colour = pixels(ours.active_material).mean((0, 1))
    bpy.ops.export_scene.gltf(filepath=str(folder / "own.glb"), use_selection=True)
    bpy.ops.import_scene.gltf(filepath=str(folder / "own.glb"))
    back = bpy.context.object
    assert (back != ours, len(back.data.polygons)) == (True, 2 * 39 * 39)
    assert np.allclose(back.dimensions, ours.dimensions, rtol=0.01)
    (image,) = (one.image for one in back.active_material.node_tree.nodes if one.type == "TEX_IMAGE")
    assert np.allclose(np.reshape(image.pixels[:], (-1, 4)).mean(0), colour, atol=0.01)


def a_sculpted_mesh_becomes_the_guide(folder):
    np.add.outer(np.arange(24) ** 2, 30 * np.arange(40)).astype("<u2").tofile(folder / "own_40x24.r16")
    bpy.ops.texgan.open_guide(filepath=str(folder / "own_40x24.r16"))
    guide = addon("data.images").pixels_of(bpy.context.scene.texgan_terrain.guide)[..., 0]
    assert (guide.shape, guide[0, 0], guide[-1, -1]) == ((24, 40), 0, 1)

    bpy.ops.mesh.primitive_grid_add(x_subdivisions=20, y_subdivisions=20, size=1500)
    assert "flat from above" in error_of(bpy.ops.texgan.guide_from_mesh)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z = 400 * np.exp(-((vertex.co.x - 300) ** 2 + (vertex.co.y - 300) ** 2) / 400**2)
    bpy.ops.texgan.guide_from_mesh()
    land = mesh_heights(generate(model="alpine", width=100, height=100))
    assert np.allclose(np.unravel_index(land.argmax(), land.shape), (30, 70), atol=5)
    assert np.allclose(bpy.context.object.dimensions, (1500, 1500, 400), rtol=0.1)


def fingerprint(obj):
    """One number for its mesh as it is drawn, and one for each image that it shows."""
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    group = getattr(node(obj.material_slots[0].material, "layers"), "node_tree", None)
    shown = [*obj.material_slots[0].material.node_tree.nodes, *(group.nodes if group else ())]
    sums = [addon("data.images").pixels_of(one.image).sum() for one in shown if one.type == "TEX_IMAGE"]
    return [addon("data.meshes").read(mesh.vertices, "co", 3).std(), *sums]


def editing_a_duplicate_leaves_the_original_alone(_):
    first = level(width=64, height=64, reach=200)
    before = fingerprint(first)
    for linked in (False, True):
        bpy.ops.object.duplicate(linked=linked)
        copy = bpy.context.object
        if linked:
            copy.texgan_layers.color = (1, 0, 0)
        stroke("raise", (0.5, 0.5))
        assert fingerprint(first) == before
        assert fingerprint(copy) != before
        copy.select_set(False)
        first.select_set(True)
        bpy.context.view_layer.objects.active = first


def generating_again_keeps_what_the_artist_added(_):
    read = addon("data.meshes").read
    obj = level(width=64, height=64, vertices=32)
    mesh = obj.data
    east = read(mesh.vertices, "co", 3)[:, 0] / 1280 + 0.5
    obj.vertex_groups.new(name="Village").add(np.flatnonzero(east > 0.5).tolist(), 0.5, "REPLACE")
    mesh.color_attributes.new("Paint", "FLOAT_COLOR", "POINT").data.foreach_set("color", east.repeat(4))
    mesh.uv_layers.new(name="Lightmap")
    mesh.materials.append(bpy.data.materials.new("Road"))
    mesh.polygons.foreach_set("material_index", read(mesh.polygons, "center", 3)[:, 1] > 0)
    mesh["surveyed"] = 1
    obj.shape_key_add(name="Basis")
    lifted = obj.shape_key_add(name="Lifted")
    lifted.data.foreach_set("co", (read(lifted.data, "co", 3) + np.float32([0, 0, 7])).ravel())

    for vertices, remeshed in ((32, False), (50, False), (40, True)):
        if remeshed:
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.mesh.poke()
        mesh = level(width=64, height=64, vertices=vertices, seed=vertices).data
        points, (basis, lifted) = read(mesh.vertices, "co", 3), mesh.shape_keys.key_blocks
        weights = np.array([sum(member.weight for member in vertex.groups) for vertex in mesh.vertices])
        assert (len(points), mesh["surveyed"], obj.vertex_groups.keys()) == (vertices**2, 1, ["Village"])
        assert np.allclose(weights[abs(points[:, 0]) > 80], 0.5 * (points[abs(points[:, 0]) > 80, 0] > 0))
        assert np.allclose(
            read(mesh.attributes["Paint"].data, "color", 4)[:, 0], points[:, 0] / 1280 + 0.5, atol=1e-3
        )
        assert np.allclose(*(read(layer.data, "uv", 2) for layer in mesh.uv_layers), atol=1e-3)
        assert obj.material_slots[1].name == "Road"
        north = read(mesh.polygons, "center", 3)[:, 1] > 0
        assert (read(mesh.polygons, "material_index", dtype=np.int32) == north).mean() > 0.94
        assert np.allclose(read(basis.data, "co", 3), points, atol=1e-2)
        assert np.allclose(read(lifted.data, "co", 3) - points, (0, 0, 7), atol=1e-2)


def a_terrain_follows_the_scene_s_unit_scale(folder):
    metres = mesh_heights(level(width=64, height=64))
    bpy.context.scene.unit_settings.scale_length = 0.01
    obj, chosen = level(width=64, height=64), bpy.context.scene.texgan_terrain
    assert np.allclose([obj.dimensions.x, chosen.metres_shown], 128_000)
    assert np.allclose(mesh_heights(obj), 100 * metres, atol=1)
    bpy.context.scene.texgan.folder = str(folder)
    bpy.ops.texgan.save_terrain()
    assert json.loads((folder / "Alpine.json").read_text())["job"]["metres"] == 1280
    chosen.metres = 0
    bpy.ops.texgan.guide_from_mesh()
    assert np.allclose([chosen.metres, chosen.relief], [1280, np.ptp(metres)], rtol=0.05)


def a_version_2_level_opens_whole(_, blend):
    bpy.ops.wm.open_mainfile(filepath=blend)
    stored = heights(), pixels(bpy.context.object.active_material, "splat")
    bpy.ops.texgan.generate_terrain()
    assert np.abs(heights() - stored[0]).mean() < 1e-4
    assert np.abs(pixels(bpy.context.object.active_material, "splat") - stored[1]).mean() < 0.005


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
