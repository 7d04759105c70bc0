"""Runs inside Blender: how materials lie on objects, measured on renders."""

import math

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from helping import addon, error_of, generate, node, pixels, play, uvs
from looking import add, course_spacing, difference, likeness, look, select
from mathutils import Vector

WALL = (3, 0.15, 1.5)


def only_normals(material):
    for name in ("Base Color", "Roughness"):
        material.node_tree.links.remove(node(material, "shader").inputs[name].links[0])
    node(material, "shader").inputs["Roughness"].default_value = 1


def courses_are_level_and_life_size_on_any_wall(_):
    scaled = bpy.data.objects["Cube"]
    scaled.scale, theirs = WALL, uvs(scaled, "UVMap")
    turned = add("cube", (2, 0.2, 1), rotation=(0, 0, 0.7))
    on_its_side = add("cube", (1, 2, 0.1), rotation=(math.pi / 2, 0, 0), calc_uvs=False)
    mirrored, applied = add("cube", (-2, 0.3, 1.2)), add("cube", WALL)
    bpy.ops.object.transform_apply()
    tower = add("cylinder", (1.5, 1.5, 3))
    twin = bpy.data.objects.new("Twin", turned.data)
    bpy.context.scene.collection.objects.link(twin)
    walls = [scaled, turned, on_its_side, mirrored, applied, tower, twin]
    select(*walls)
    material = generate(model="bricks", width=256, height=384)
    info = addon("models.gallery").entries()["bricks"].info
    life = course_spacing(pixels(material)) * info.metres / info.exemplar_size
    assert 0.05 < life < 0.1

    def assert_life_size(obj, facing=(0, -1, 0), times=1):
        spacing = course_spacing(look(obj, facing, 1.5, 160)) * 1.5 / 160
        assert abs(spacing / (life * times) - 1) < 0.1, (obj.name, spacing, life)

    for wall in walls:
        assert wall.active_material == material
        assert_life_size(wall, (math.sin(0.7), -math.cos(0.7), 0) if wall == turned else (0, -1, 0))
    assert (uvs(scaled, "UVMap") == theirs).all()
    assert scaled.data.uv_layers["UVMap"].active_render

    unwrapped = add("plane", (3, 1, 1), rotation=(math.pi / 2, 0, 0))
    for placement in ("OWN", "BLENDED"):
        bpy.ops.texgan.generate(placement=placement)
        assert unwrapped.active_material.texgan.placement == placement
        assert_life_size(unwrapped)
    bpy.ops.texgan.generate()
    assert unwrapped.active_material.texgan.placement == "BLENDED"  # the choice is kept
    select(on_its_side)
    assert "no UVs of its own" in error_of(bpy.ops.texgan.refit, placement="OWN")
    bpy.ops.texgan.refit(placement="BLENDED")
    assert_life_size(on_its_side)
    assert (material.texgan.placement, scaled.active_material) == ("ARCHITECTURE", material)

    select(scaled).scale.z = 4
    bpy.context.view_layer.update()
    assert addon("placement.fitting").needs_refit(scaled)
    bpy.ops.texgan.refit()
    assert_life_size(scaled)
    material.texgan_adjust.scale = 1.5
    assert_life_size(tower, times=1.5)
    bpy.context.scene.unit_settings.scale_length = 0.5
    add("cube")
    generate(width=256, height=384)
    assert_life_size(bpy.context.object, times=2)


def courses_run_round_corners_and_tiles_lie_down_the_slope(_):
    house = bpy.data.objects["Cube"]
    house.scale, house.rotation_euler.z = (3, 2, 1.5), 0.4
    tower = add("cone", radius1=1.5, radius2=1.3, depth=4)
    roof = add("cone", vertices=4, radius1=3, depth=2, rotation=(0, 0, 0.3))
    select(house, tower, roof)
    material = generate(width=256, height=256)
    assert material.texgan.placement == "ARCHITECTURE"

    def faces(obj):
        faces = addon("placement.uv_maps").faces_of(obj.data, obj.matrix_world)
        return faces, uvs(obj), abs(faces.normals[:, 2]) < 0.99

    for obj, most in ((house, 1), (tower, 0)):  # a ring closes on whole tiles where little stretch is needed
        shape, uv, upright = faces(obj)
        one, other = shape.twin_ends
        steps = (uv[one] - uv[other])[:, upright[shape.face[one[0]]] & upright[shape.face[other[0]]]]
        assert abs(steps[..., 1]).max() < 1e-4
        assert (abs(steps - steps.round()).max((0, 2)) > 0.02).sum() <= most
    shape, uv, sloped = faces(roof)
    for face in np.flatnonzero(sloped):
        corners = shape.face == face
        points, laid = shape.points[corners], uv[corners] * material.texgan.tile[0]
        along, up = np.linalg.solve(laid[1:] - laid[0], points[1:] - points[0])
        assert abs(along[2]) < 1e-4
        assert up[2] > 0.5
        assert abs(np.linalg.norm(up) - 1) < 1e-3

    stairs = add("cube")
    stairs.modifiers.new("Steps", "ARRAY").relative_offset_displace = (0.3, 0, 0.2)
    rounded = add("cube")
    rounded.modifiers.new("Round", "SUBSURF")
    bpy.ops.object.text_add()
    text, rock, ring = bpy.context.object, add("ico_sphere", (1, 0.8, 0.5)), add("torus")
    select(stairs, rounded, text, rock, ring)
    generate()
    assert stairs.active_material.texgan.placement == "ARCHITECTURE"
    (blended,) = {obj.active_material for obj in (rounded, text, rock, ring)}
    assert blended.texgan.placement == "BLENDED"
    assert node(blended, "color").image == node(stairs.active_material, "color").image


def normals_are_the_same_however_the_material_is_laid(_):
    """A plane that faces -y shows the same pixels under each, but for the projection's shift."""
    plain = add("plane", size=2, rotation=(math.pi / 2, 0, 0))
    wall = add("cube", (1, 0.05, 1))
    select(plain, wall)
    material = generate(model="cobblestones", width=256, height=256)
    bpy.ops.object.select_all(action="DESELECT")
    shown = add("plane", size=2, rotation=(math.pi / 2, 0, 0))
    blended = generate(width=256, height=256)
    bpy.ops.texgan.refit(placement="BLENDED")
    for one in (material, blended):
        only_normals(one)
    for degrees in (0, 60):
        for one in (material, blended):
            one.texgan_adjust.rotation = math.radians(degrees)
        shift = -addon("shading.projection").SIDE_SHIFT * material.texgan.tile[0]
        at = (shift * math.cos(math.radians(degrees)), 0, shift * math.sin(math.radians(degrees)))
        for sun in ((1, -0.5, 0), (0, -0.5, 1)):
            truth = look(plain, width=0.8, sun=sun, side=64)
            for seen in (
                look(wall, width=0.8, sun=sun, side=64),
                look(shown, width=0.8, sun=sun, side=64, at=at),
            ):
                assert likeness(truth, seen) > 0.9, (degrees, sun, likeness(truth, seen))
                assert 0.8 < seen.std() / truth.std() < 1.25


def seam_step(obj, facing):
    """The step in a render across the seams of the object's own UVs, as a multiple of that beside them."""
    picture, scene = look(obj, facing, 2.8, 320, samples=4), bpy.context.scene
    faces, uv = addon("placement.uv_maps").faces_of(obj.data, obj.matrix_world), uvs(obj, "UVMap")
    one, other = faces.twin_ends
    seen = faces.normals @ Vector(facing).normalized() > 0.3
    seams = (
        (abs(uv[one] - uv[other]).max((0, 2)) > 0.01) & seen[faces.face[one[0]]] & seen[faces.face[other[0]]]
    )
    steps = []
    for ends in faces.points[one[:, seams].T]:
        start, end = (320 * np.array(world_to_camera_view(scene, scene.camera, Vector(p))[:2]) for p in ends)
        across = (end - start)[::-1] * (1, -1) / np.linalg.norm(end - start)
        for spot in np.linspace(start, end, int(np.linalg.norm(end - start)) + 1):
            x, y = (spot + np.outer([-3, -1, 1, 3], across)).astype(int).T
            steps.append(abs(np.diff(picture[::-1][y, x].mean(1))))
    assert len(steps) > 100
    before, at, after = np.mean(steps, 0)
    return 2 * at / (before + after)


def suzanne_has_no_seam_before_or_after_baking(folder):
    head = add("monkey", smooth=True)
    theirs, behind = uvs(head, "UVMap"), (0, 1, -0.3)
    material = generate(model="pebbles", width=256, height=256)
    material.texgan_adjust.scale, material.texgan_adjust.depth = 8, 0
    assert material.texgan.placement == "BLENDED"
    steps = {"blended": seam_step(head, behind)}
    bpy.ops.texgan.refit(placement="OWN")
    steps["own"] = seam_step(head, behind)
    bpy.ops.texgan.refit(placement="AUTO")
    material.texgan_adjust.tint = (1, 0.7, 0.5)
    views = [{"facing": behind, "sun": (1, 1, 0.5)}, {"facing": (0.4, -1, 0), "sun": (0, -1, 1)}]
    before = [look(head, width=2.8, **view) for view in views]
    bpy.ops.texgan.bake_to_uvs(size=512)
    baked = head.active_material
    steps["baked"] = seam_step(head, behind)
    differences = [
        difference(was, look(head, width=2.8, **view)) for was, view in zip(before, views, strict=True)
    ]
    assert steps["own"] > 1.5
    assert max(steps["blended"], steps["baked"]) < 1.2
    assert max(differences) < 0.01
    assert (baked.texgan.placement, baked.texgan.unwrap, material.use_fake_user) == ("BAKED", "UVMap", True)
    assert head.data.uv_layers.keys() == ["UVMap"]
    assert (uvs(head, "UVMap") == theirs).all()
    assert len(bpy.data.scenes) == 1

    chosen = bpy.context.scene.texgan
    chosen.folder, chosen.preset = str(folder), "unreal"
    bpy.ops.texgan.export()
    assert sorted(path.name[16:] for path in folder.iterdir()) == ["D.png", "H.png", "N.png", "ORM.png"]
    normal = np.reshape(bpy.data.images.load(str(next(folder.glob("*_N.png")))).pixels[:], (512, 512, 4))
    assert np.allclose(normal[..., 1], 1 - pixels(baked, "normal")[..., 1], atol=0.005)


def a_wall_without_uvs_is_unwrapped_and_baked_and_its_glass_stays(_):
    wall = add("cube", (1, 0.1, 1), calc_uvs=False, rotation=(0, 0, 0.3))
    material = generate(width=256, height=256)
    material.texgan_adjust.depth = 0
    wall.data.materials.append(glass := bpy.data.materials.new("Glass"))
    wall.data.polygons[5].material_index = 1
    view = {"width": 2.2, "sun": (1, -0.6, 0.5), "samples": 4}
    before = look(wall, **view)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.texgan.bake_to_uvs(size=512)
    assert wall.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    assert [slot.material for slot in wall.material_slots][1:] == [glass]
    assert wall.data.uv_layers.keys() == ["Unwrap"]
    after = look(wall, **view)
    assert likeness(before, after) > 0.97
    assert difference(before, after) < 0.02


if __name__ == "__main__":
    play(globals())
