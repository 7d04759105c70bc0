"""Runs inside Blender: Generate texture on the meshes of a production scene."""

import math

import bpy
import numpy as np
from helping import addon, generate, play, uvs
from looking import add, difference, look, select

import bmesh  # isort: skip  (it exists only once bpy is loaded)


def triangles(obj):
    """Of the evaluated mesh: each one's area and middle, and the world's units per tile along u and v."""
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    mesh.calc_loop_triangles()
    corners = np.array([one.loops for one in mesh.loop_triangles if one.area > 1e-6])
    points = addon("placement.uv_maps").faces_of(mesh, obj.matrix_world).points[corners]
    uv = np.array([corner.uv for corner in mesh.uv_layers["TexGAN"].data])[corners]
    sides = points[:, 1:] - points[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    return areas, points.mean(1), np.linalg.pinv(uv[:, 1:] - uv[:, :1]) @ sides


def distorted_area(obj, tolerance=0.11):
    areas, _, tangents = triangles(obj)
    material = obj.active_material
    life_size = material.texgan.tile[0] * material.texgan_adjust.scale
    return areas[abs(np.linalg.svd(tangents)[1] / life_size - 1).max(1) > tolerance].sum()


def arch_cutter(radius, facets):
    shape = bmesh.new()
    curve = [(radius * math.cos(a), 2 + radius * math.sin(a)) for a in np.linspace(0, math.pi, facets + 1)]
    face = shape.faces.new([shape.verts.new((x, -3, z)) for x, z in [(-radius, -1), (radius, -1), *curve]])
    moved = bmesh.ops.extrude_face_region(shape, geom=[face])["geom"]
    bmesh.ops.translate(shape, vec=(0, 6, 0), verts=[v for v in moved if isinstance(v, bmesh.types.BMVert)])
    bmesh.ops.recalc_face_normals(shape, faces=shape.faces)
    cutter = bpy.data.objects.new("Cutter", bpy.data.meshes.new("Cutter"))
    shape.to_mesh(cutter.data)
    return cutter


def bricks_keep_their_shape_round_an_arch_and_far_from_the_origin(_):
    for depth, radius, facets in ((3, 1.3, 20), (0.2, 1, 7), (1, 2, 64)):
        house = add("cube", size=1, location=(0, 0, 2.5))
        house.data.transform(np.diag([6, depth, 5, 1]).tolist())
        house.modifiers.new("Arch", "BOOLEAN").object = arch_cutter(radius, facets)
        bpy.ops.object.modifier_apply(modifier="Arch")
        generate()
        assert distorted_area(house) == 0
        _, middles, tangents = triangles(house)
        in_vault = (abs(middles[:, 1]) < depth * 0.49) & (abs(middles[:, 0]) < radius) & (middles[:, 2] < 4.5)
        assert abs(tangents[in_vault & (abs(middles[:, 0]) > 0.01), 0, ::2]).max() < 1e-3  # along the passage
    far = add("cube", (1, 0.1, 1), location=(4e5, -3e5, 2e3), rotation=(0, 0, 1))
    generate()
    assert abs(uvs(far)).max() < 32
    assert distorted_area(far, 0.11) == 0


def faces_that_modifiers_make_are_laid_at_life_size(_):
    thick = add("plane", (3, 1, 1), rotation=(math.pi / 2, 0, 0.4), location=(0, 0, 1.3))
    thick.modifiers.new("Thickness", "SOLIDIFY").thickness = 0.3
    smoothing = thick.modifiers.new("Finer", "SUBSURF")
    smoothing.subdivision_type = "SIMPLE"
    made = add("cube")
    tree = bpy.data.node_groups.new("Block", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    tree.links.new(
        *(tree.nodes.new("GeometryNodeMeshCube").outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
    )
    made.modifiers.new("Block", "NODES").node_group = tree
    cut = add("cube", (-3, 0.2, 2), location=(0, 0, 2))
    select(thick, made, cut)
    material = generate()
    assert not cut.modifiers
    cut.modifiers.new("Door", "BOOLEAN").object = arch_cutter(1, 8)  # afterwards, and with no Refit
    for material.texgan_adjust.scale in (1, 3):
        assert [distorted_area(obj) for obj in (thick, made, cut)] == [0, 0, 0]
    assert thick.modifiers[-1] == smoothing
    assert look(made, width=0.9, side=32).std() > 0.05
    select(cut)
    bpy.ops.object.modifier_apply(modifier="Door")
    assert (distorted_area(cut), len(cut.modifiers)) == (0, 0)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.extrude_faces_move(TRANSFORM_OT_shrink_fatten={"value": 0.01})
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (
        not addon("placement.shapes")
        .are_collapsed(addon("placement.uv_maps").faces_of(cut.data, cut.matrix_world), uvs(cut))
        .any()
    )


def grain_runs_along_each_loose_part(_):
    axes = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (0.6, 0, 0.8)])
    parts = [add("cube", (0.1, 0.15, 1.5), location=(9 * number, 0, 0)) for number in range(3)]
    parts.append(add("cylinder", (0.1, 0.1, 1.5), location=(27, 0, 0)))
    for part, axis in zip(parts, axes, strict=True):
        part.rotation_euler = (0, math.acos(axis[2]), math.atan2(axis[1], axis[0]))
    frame = select(*parts)
    bpy.ops.object.join()
    made = generate(model="wood_planks").texgan
    assert (made.placement, made.grain) == ("ARCHITECTURE", "y")
    for made.grain in "yx":
        bpy.ops.texgan.refit()
        _, middles, tangents = triangles(frame)
        number = (middles[:, 0] / 9).round().astype(int)
        along = tangents[:, "xy".index(made.grain)]
        sides = abs(((middles - np.outer(number, (9, 0, 0))) * axes[number]).sum(1)) < 1.4
        assert np.allclose(abs((along * axes[number]).sum(1))[sides], made.tile[0], rtol=1e-3)
    made.along_parts = False
    assert abs(triangles(frame)[2][number == 2, 0, 2]).max() < 1e-4


def only_fine_meshes_are_displaced_and_they_stay_closed(_):
    def change_by_displacement(obj):
        sliders, pictures = obj.active_material.texgan_adjust, []
        for sliders.depth in (0, 4):
            pictures.append(look(obj, (0, -1, 0.3), width=1.2, side=48, sun=(1, -1, 0.5)))
        return difference(*pictures)

    def light_inside(obj):
        bpy.context.scene.camera.data.clip_start = 0.01
        return look(obj, at=(0, 20, 0), width=0.3, side=24, samples=32).max()

    drum = add("cylinder", radius=0.4, depth=0.8, vertices=64)
    bpy.ops.object.shade_smooth_by_angle()
    generate(model="cobblestones", width=256, height=256)
    assert change_by_displacement(drum) < 1e-4
    finer = drum.modifiers.new("Finer", "SUBSURF")  # afterwards, and for the render alone
    finer.subdivision_type, finer.levels, finer.render_levels = "SIMPLE", 0, 4
    assert change_by_displacement(drum) > 0.005
    assert light_inside(drum) == 0
    tree = drum.active_material.node_tree
    (gate,) = (node for node in tree.nodes if node.get("texgan") == "height.gate")
    gate.mute = True
    assert light_inside(drum) > 0 or bpy.app.version >= (5, 0)  # whose Cycles no longer splits the mesh


def a_linked_material_fits_a_local_object(folder):
    material = generate()
    bpy.data.libraries.write(str(folder / "library.blend"), {material})
    with bpy.data.libraries.load(str(folder / "library.blend"), link=True) as (source, target):
        target.materials = source.materials
    wall = add("cube", (2, 0.1, 1))
    wall.data.materials.append(target.materials[0])
    assert distorted_area(wall) == 0
    select(bpy.data.objects["Cube"])
    wall.active_material = generate(width=128, height=128)
    assert distorted_area(wall) == 0
    select(wall).active_material = target.materials[0]
    wall.scale.z = 3
    bpy.ops.texgan.refit()
    assert (distorted_area(wall), wall.active_material) == (0, target.materials[0])
    bpy.ops.texgan.refit(placement="BLENDED")
    assert (wall.active_material.library, wall.active_material.texgan.placement) == (None, "BLENDED")


def many_objects_get_one_short_notice(_):
    cube, objects = bpy.data.objects["Cube"], []
    for number in range(60):
        obj = bpy.data.objects.new("Block", cube.data if number % 2 else cube.data.copy())
        obj.scale.x = 1 + number % 8
        obj.material_slots[0].link = "OBJECT"
        obj.active_material = bpy.data.materials.new("Paint")
        bpy.context.scene.collection.objects.link(obj)
        objects.append(obj)
    select(*objects)
    generate()
    assert len(addon("tasks.background").news["bake"]) < 400
    assert len({obj.data for obj in objects[1::2]}) == 4  # one for each shape
    assert not any(map(distorted_area, objects))
    assert sum(material.use_fake_user for material in bpy.data.materials) == 60


if __name__ == "__main__":
    play(globals())
