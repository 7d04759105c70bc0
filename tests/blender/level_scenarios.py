"""The newer lands: their water, layers, roads and scatter. Runs inside Blender, as scenarios.py does."""

import json

import bpy
import numpy as np
from helping import addon, error_of, node, pixels, play
from mathutils import Vector
from mathutils.bvhtree import BVHTree
from terrain_scenarios import generate, mesh_heights, stroke


def land(model="hills", **settings):
    return generate(**{"model": model, "width": 128, "height": 128, "metres": 600} | settings)


def part(obj, role):
    return addon("terrain.parts").find(obj, role)


def points_of(obj):
    return addon("data.meshes").read(obj.data.vertices, "co", 3)


def drawn(obj, *names):
    """The places of the scatter's instances whose meshes have one of those words in their names."""
    graph, holder = bpy.context.evaluated_depsgraph_get(), part(obj, "scatter")
    places = [
        one.matrix_world.translation[:]
        for one in graph.object_instances
        if one.is_instance
        and one.parent.original == holder
        and any(name in one.object.name for name in names)
    ]
    return np.reshape(places, (-1, 3))


def over_ground(obj, places):
    tree = BVHTree.FromObject(obj, bpy.context.evaluated_depsgraph_get())
    return np.array([z - tree.ray_cast((x, y, 1e4), (0, 0, -1))[0].z for x, y, z in places[:400]])


def paint(obj, key, values):
    """With the south first."""
    bpy.ops.texgan.paint_terrain_mask(key=key)
    grey = np.broadcast_to(values, (512, 512))
    obj.texgan.masks[key].image.pixels.foreach_set(np.dstack([grey] * 3 + [grey | True]).astype("f4").ravel())


def stand_on_grass(obj):
    cover = addon("data.images").pixels_of(
        addon("scatter.modifier").images_of(part(obj, "scatter"))["Cover"]
    )[..., 0]
    row, column = np.add(np.unravel_index(cover[20:-20, 20:-20].argmax(), (88, 88)), 20)
    eyes = points_of(obj).reshape(128, 128, 3)[127 - row, column] + (0, 0, 1.7)
    bpy.context.scene.camera.location = eyes
    return eyes


def scatter_stands_on_the_ground_and_follows_sculpting_within_a_budget(folder):
    obj, chosen = land(), bpy.context.scene.texgan_terrain
    eyes = stand_on_grass(obj)
    trees, grass = drawn(obj, "conifer", "broadleaf"), drawn(obj, "grass", "stone")
    assert min(len(trees), len(grass)) > 300
    assert np.abs(over_ground(obj, trees)).max() < 0.05
    assert -0.05 < over_ground(obj, grass).min() < over_ground(obj, grass).max() < 0.8
    assert np.linalg.norm(grass - eyes, axis=1).max() < 60
    fine = part(obj, "scatter").evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert np.median(addon("data.meshes").read(fine.polygons, "area")) < 0.25
    assert (
        0.02 < np.median(over_ground(obj, addon("data.meshes").read(fine.vertices, "co", 3)[9000::20])) < 0.4
    )

    chosen.reach, chosen.rise = 200, 15
    stroke("raise", (0.5, 0.5))
    assert not node(obj.active_material, "color").image.is_float
    assert np.abs(over_ground(obj, drawn(obj, "conifer", "broadleaf"))).max() < 0.05
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "planted.blend"))
    count = len(drawn(obj, ""))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "planted.blend"))
    obj = bpy.context.object
    assert len(drawn(obj, "")) == count
    obj.texgan_scatter.budget = 500
    assert 250 < len(drawn(obj, "TexGAN")) <= 500
    obj.texgan_scatter.enabled = False
    assert not part(obj, "scatter")


def scatter_is_adjusted_painted_and_swapped(folder):
    obj = land()
    chosen, before = obj.texgan_scatter, len(points_of(part(obj, "scatter")))
    bpy.ops.object.duplicate()
    copy = bpy.context.object
    copy.texgan_scatter.kind = "broadleaf"
    copy.texgan_scatter.density = 0
    assert len(points_of(part(copy, "scatter"))) < before == len(points_of(part(obj, "scatter")))
    bpy.context.view_layer.objects.active = obj

    chosen.kind = "conifer"
    paint(obj, "scatter_conifer", np.arange(512) >= 256)
    addon("terrain.live").update(obj)
    conifers = drawn(obj, "conifer")
    assert len(conifers) > 1000
    assert conifers[:, 0].min() > -10

    palms = bpy.data.collections.new("Palms")
    palms.objects.link(bpy.data.objects["Cube"])
    bpy.data.objects["Cube"].location = (50, 50, 50)
    bpy.ops.texgan.scatter_collection(collection="Palms", kind="conifer")
    assert np.allclose(drawn(obj, "Cube"), conifers, atol=1e-3)
    bpy.context.scene.texgan.folder = str(folder)
    bpy.ops.texgan.save_terrain()
    (rule,) = json.loads((folder / f"{obj.name}.json").read_text())["job"]["scatter_rules"]
    assert (folder / rule["mask"]).exists()
    bpy.ops.texgan.reset_scatter()
    chosen.kind = "rock"
    rocks = len(drawn(obj, "rock"))
    bpy.ops.texgan.scatter_gltf(filepath=str(folder / rule["mesh"]))
    assert (len(drawn(obj, "rock")), len(drawn(obj, "Cube"))) == (0, rocks)
    bpy.ops.texgan.scatter_collection(collection="Palms", kind="Palm")
    assert len(drawn(obj, "Cube")) > rocks
    assert "missing or empty" in error_of(bpy.ops.texgan.scatter_collection, collection="Ferns")


def an_island_has_a_sea_to_the_horizon_and_eight_layers_to_paint(_):
    obj, chosen = land("island", scatter=False), bpy.context.scene.texgan_terrain
    water = part(obj, "water")
    assert mesh_heights(obj).min() < -3
    assert 100_000 < water.dimensions.x < 2 * bpy.context.scene.camera.data.clip_end
    tree = BVHTree.FromObject(water, bpy.context.evaluated_depsgraph_get())
    for x, y, _ in [*points_of(obj)[points_of(obj)[:, 2] < -2][::7] * 0.9999, (30_000, 9_000, 0)]:
        assert abs(tree.ray_cast(Vector((x, y, 100)), (0, 0, -1))[0].z) < 0.3
    group = node(obj.active_material, "layers").node_tree
    shown = [
        *group.nodes,
        *(one for one in obj.active_material.node_tree.nodes if one.outputs and one.outputs[0].is_linked),
    ]
    assert 12 <= len({one.image for one in shown if one.type == "TEX_IMAGE"}) <= 16

    layers = obj.texgan_layers
    layers.layer, chosen.reach = "road", 40
    layers.title = "Market square"
    layers.title = "rock"
    assert layers.title == "Market square"
    stroke("paint", (0.5, 0.5))
    assert pixels(obj.active_material, "splat2")[64, 64, 3] > 0.95
    paint(obj, "layer_3", np.arange(512)[:, None] > 384)
    snow = pixels(land("island", scatter=False).active_material, "splat")[..., 3]
    assert (snow[100:].min() > 0.95, snow[:90].max() < 0.05) == (True, True)
    assert not part(land("mesas", rivers=0, scatter=False), "water")


def a_curve_becomes_a_road_that_keeps_its_grade(_):
    obj = land(scatter=False, grade=8, path_width=14)
    assert "No curve" in error_of(bpy.ops.texgan.road_from_curve)
    bpy.ops.curve.primitive_bezier_circle_add(radius=150)
    curve = bpy.context.object
    curve.data.bevel_depth = 0.5
    bpy.ops.texgan.road_from_curve()
    curve.scale = (1.4, 1.4, 1)
    bpy.ops.texgan.road_from_curve()
    assert len(json.loads(obj.texgan.job)["strokes"]) == 1
    points, paved = points_of(obj), pixels(obj.active_material, "splat2")[..., 3].ravel() > 0.5
    assert paved.sum() > 400
    assert np.allclose(np.hypot(*points[paved, :2].T), 210, atol=14)
    curve.location.x = 5000
    assert "does not lie over" in error_of(bpy.ops.texgan.road_from_curve)


def a_level_s_parts_follow_the_unit_scale_and_come_back_after_an_undo(_):
    bpy.context.scene.unit_settings.scale_length = 0.01
    obj = land("island", width=64, height=64)
    graph = bpy.context.evaluated_depsgraph_get()
    scales = [
        one.matrix_world.to_scale().x for one in graph.object_instances if "broadleaf" in one.object.name
    ]
    assert 50 < min(scales) < max(scales) < 150
    assert np.abs(over_ground(obj, drawn(obj, "broadleaf"))).max() < 5
    assert part(obj, "water").dimensions.x > 1e7

    bpy.data.batch_remove(obj.children)  # as in the step that was stored when the button was pressed
    obj.texgan.finished = False
    addon("terrain.live").current.catch_up(obj)
    addon("terrain.live").update(obj)
    assert len(obj.children) == 2


def a_guide_that_knows_its_scale_gives_a_place(folder):
    y, x = np.mgrid[:120, :120]
    heights = np.rint(900 + 150 * np.sin(x / 9) * np.cos(y / 7))
    heights.astype(">i2").tofile(folder / "N42E001.hgt")
    chosen = bpy.context.scene.texgan_terrain
    chosen.model, chosen.width = "hills", 120
    bpy.ops.texgan.open_guide(filepath=str(folder / "N42E001.hgt"))
    assert abs(chosen.height - 162.5) < 1
    obj = land(width=120, height=120, metres=0, follow=1, scatter=False)
    assert abs(obj.dimensions.x - 82_900) < 500
    assert np.sqrt(np.mean((mesh_heights(obj) - heights) ** 2)) < 5
    land("alpine", metres=0)
    assert "ignores that scale" in addon("tasks.background").news["terrain"]


def brush_and_eyes_meet_the_mesh_even_on_a_cliff(_):
    obj = land("mesas")
    addon("terrain.live").follow(obj)
    places = (np.random.default_rng(0).integers(2, 126, (200, 2)) + 0.5) / 128
    found = addon("terrain.brush").on_ground(obj, places)
    assert np.ptp(found[:, 2]) > 30
    assert np.abs(over_ground(obj, found + np.array([1e-3, 2e-3, 0]))).max() < 0.1


def a_version_3_level_opens_whole(_, blend):
    bpy.ops.wm.open_mainfile(filepath=blend)
    obj = bpy.context.object
    stored = mesh_heights(obj), points_of(part(obj, "scatter")), pixels(obj.active_material, "splat")
    assert (obj.texgan.version, obj.texgan_layers.title, obj.texgan.masks.keys()) == (3, "Lane", ["layer_3"])
    assert len(drawn(obj, "broadleaf")) > 20
    assert part(obj, "water").dimensions.x > 1e5
    bpy.ops.texgan.generate_terrain()
    assert np.abs(mesh_heights(obj) - stored[0]).mean() < 0.05
    assert abs(len(points_of(part(obj, "scatter"))) / len(stored[1]) - 1) < 0.02
    assert np.abs(pixels(obj.active_material, "splat") - stored[2]).mean() < 0.005


if __name__ == "__main__":
    play(globals())
