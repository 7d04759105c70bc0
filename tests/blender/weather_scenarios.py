"""Runs inside Blender: the stack of layers, the masks from the mesh, and Weather."""

from pathlib import Path

import bpy
import numpy as np
from helping import addon, error_of, generate, play
from looking import add, difference, look, select


def small_tiles():
    addon("weathering.tiles").SIDES = (64, 64)
    bpy.context.scene.texgan_weather.mask_density = 16
    bpy.context.scene.render.threads_mode, bpy.context.scene.render.threads = "FIXED", 1


def wall_with_a_sill():
    """A box of eight vertices, 4 m wide and 3 m high, whose front is at y = 0."""
    bpy.data.meshes.remove(bpy.data.meshes["Cube"])
    add("plane", size=12)
    add("cube", (0.5, 0.15, 0.04), location=(1, 0, 2))
    return add("cube", (2, 0.15, 1.5), location=(0, 0.15, 1.5), calc_uvs=False)


def probe(material):
    """A pure green layer that covers nothing until a mask is given."""
    bpy.ops.texgan.add_stack_layer(kind="COLOUR")
    layer = material.texgan_stack.layers[-1]
    layer.colour, layer.thickness, layer.amount, layer.edges = (0, 1, 0), 0, 0, 0
    layer.ageing, layer.patch_size, layer.hollows = "FIXED", 0.05, 0
    return layer


def green(picture):
    return picture[..., 1] > 1.5 * picture[..., 0]


def front(wall, **view):
    """A function that gives the share covered within bounds of x and z, in metres from the wall's foot."""
    covered = green(look(wall, width=4, side=80, samples=1, **view))[::-1]

    def share(left, right, low, high):
        rows, columns = (
            slice(round(20 * a), round(20 * b)) for a, b in ((low + 0.5, high + 0.5), (left + 2, right + 2))
        )
        return covered[rows, columns].mean()

    return share


def state():
    """All that an operator that fails must leave alone."""
    data = bpy.data
    names = [
        sorted(ids.keys())
        for ids in (data.objects, data.meshes, data.materials, data.images, data.node_groups)
    ]
    objects = [(o.modifiers.keys(), o.material_slots.keys(), sorted(o.keys()), o.mode) for o in data.objects]
    maps = [mesh.uv_layers.keys() for mesh in data.meshes]
    return names, objects, maps, [material.texgan_stack.layers.keys() for material in data.materials]


def samplers(tree):
    found = {getattr(node, "image", None) for node in tree.nodes} - {None}
    return found.union(*(samplers(node.node_tree) for node in tree.nodes if node.type == "GROUP"))


def each_mask_finds_its_place_on_a_box(_):
    small_tiles()
    wall = wall_with_a_sill()
    layer = probe(generate(model="bricks"))
    layer.edge_width, layer.ground_height = 0.3, 1
    middle = (-1.5, -0.5, 1.2, 1.5)
    for mask, inside, outside in (
        ("edges", (-2, -1.9, 1, 2), (-1, 1, 0, 0.2)),  # not the foot, which the ground covers
        ("cavities", (0.6, 1.4, 1.85, 1.95), (-2, -1.9, 1, 2)),
        ("streaks", (0.6, 1.4, 1.4, 1.9), (-1.5, 0, 0.2, 0.8)),
        ("ground", (-1, 1, 0, 0.3), middle),
        ("shelter", (0.6, 1.4, 1.8, 1.95), middle),
    ):
        setattr(layer, mask, 2.5)
        share = front(wall)
        assert share(*inside) > 0.8, mask
        assert share(*outside) < 0.1, mask
        setattr(layer, mask, 0)
    for layer.amount in (0.2, 0.5, 0.8):
        assert abs(front(wall)(-2, 2, 0, 3) - layer.amount) < 0.08
    layer.amount, layer.facing = 0, 1
    assert front(wall)(-2, 2, 0, 3) == 0
    assert green(look(wall, (0, 0, 1), width=0.2, side=16)).mean() > 0.95

    layer.facing, layer.ground = 0, 2.5
    bpy.data.objects["Plane"].location.z = 1  # as if the wall were sunk into it
    bpy.ops.texgan.renew_masks()
    assert front(wall)(-1, 0, 1, 1.3) > 0.8

    layer.ground, layer.streaks = 0, 2.5
    bpy.data.objects["Plane"].location.z = 0
    bpy.data.objects["Cube"].location.x = -1
    bpy.ops.texgan.renew_masks()
    share = front(wall)
    assert share(0.6, 1.4, 0.9, 1.4) < 0.3 < 0.7 < share(-1.4, -0.6, 0.9, 1.4)


def masks_fit_modifiers_duplicates_and_finer_renders(_):
    small_tiles()
    wall = wall_with_a_sill()
    cutter = add("cube", (0.4, 1, 0.4), location=(-1, 0, 1.5))
    cutter.display_type = "WIRE"
    wall.modifiers.new("Window", "BOOLEAN").object = cutter
    finer = wall.modifiers.new("Finer", "SUBSURF")
    finer.subdivision_type, finer.levels, finer.render_levels = "SIMPLE", 0, 0
    twin = wall.copy()
    twin.modifiers.remove(twin.modifiers["Window"])
    twin.location.y = 5
    bpy.context.scene.collection.objects.link(twin)
    select(wall, twin)
    material = generate(model="bricks")
    material.texgan_adjust.depth = 0
    uv_maps = wall.data.uv_layers.keys()
    layer = probe(material)
    layer.edge_width, layer.edges, layer.cavities = 0.3, 2.5, 2.5
    assert (twin.active_material, wall.data.uv_layers.keys()) == (material, uv_maps)
    by_the_window, under_the_sill = (-0.55, -0.5, 1.2, 1.8), (0.6, 1.4, 1.85, 1.95)
    for obj, levels in ((wall, 0), (twin, 0), (twin, 2)):
        obj.modifiers["Finer"].render_levels = levels
        share = front(obj)
        assert share(1.9, 2, 1, 2) > 0.8
        assert [round(share(*by_the_window)), round(share(*under_the_sill))] == [obj == wall] * 2


def weather_ages_the_selection_and_nothing_else(folder):
    small_tiles()
    wall = wall_with_a_sill()
    other = add("cube", location=(6, 0, 1))
    select(wall, other)
    shared = generate(model="bricks")
    view = {"width": 3, "side": 48, "samples": 1}
    new, untouched = look(wall, **view), set().union(*state()[0])
    select(wall)
    bpy.ops.texgan.weather()
    stack = wall.active_material.texgan_stack
    assert (other.active_material, len(shared.texgan_stack.layers), len(other.modifiers)) == (shared, 0, 0)
    assert {layer.preset for layer in stack.layers} == {"old_wall"}
    changes = []
    for stack.age in (0, 0.25, 0.5, 1):
        changes.append(difference(look(wall, **view), new))
    assert changes[0] < 0.002
    assert (np.diff(changes) > 0.01).all(), changes

    probe(wall.active_material).name = "Mine"
    count, images = len(stack.layers), len(bpy.data.images)
    bpy.ops.texgan.weather()
    assert (len(stack.layers), len(bpy.data.images), stack.age) == (count, images, 1)
    assert "Mine" in stack.layers
    aged = look(wall, **view)
    bpy.ops.export_scene.gltf(filepath=str(folder / "scene.gltf"), export_format="GLTF_SEPARATE")
    assert not list(folder.glob("*layer*")), "an exporter gets the material's own maps"
    assert difference(look(wall, **view), aged) < 0.002
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "aged.blend"))
    name = wall.name
    bpy.ops.wm.open_mainfile(filepath=str(folder / "aged.blend"))
    wall = bpy.data.objects[name]
    assert difference(look(wall, **view), aged) < 0.002
    bpy.ops.texgan.remove_stack_layer(all=True)
    assert difference(look(wall, **view), new) < 0.002
    assert not wall.modifiers
    assert {*bpy.data.objects.keys(), *bpy.data.meshes.keys(), *bpy.data.images.keys()} <= untouched


def every_preset_shows_and_the_user_s_own_comes_back(_):
    small_tiles()
    wall = wall_with_a_sill()
    material = generate(model="bricks")
    presets = addon("weathering.presets")
    view = {"facing": (0.3, -1, 1), "width": 1.5, "side": 24, "samples": 1, "at": (1.5, 0, 2.5)}
    new = look(wall, **view)
    for key in presets.paths():
        if material.texgan_stack.layers:
            bpy.ops.texgan.remove_stack_layer(all=True)
        bpy.ops.texgan.weather(preset=key, age=0.8)
        aged = look(wall, **view)
        assert difference(aged, new) > 0.01, key
        assert aged.mean() > 0.4 * new.mean(), f"{key}: Cycles renders a shader that is too large as black"
        assert len(samplers(material.node_tree)) <= 16
    for model, key in (("rust_2", "rusty_iron"), ("wood_planks", "worn_wood"), ("fabric", "grime")):
        assert presets.suited_to(model, addon("models.gallery").entries()[model].info.category).key == key

    bpy.ops.texgan.weather(preset="Peeling plaster")
    bpy.ops.texgan.weather(preset="snow_cover")
    assert {layer.preset for layer in material.texgan_stack.layers} == {"peeling_plaster", "snow_cover"}
    material.texgan_stack.layers["Plaster"].colour = (0.1, 0.2, 0.9)
    mine = look(wall, **view)
    name = 'Blue "wall" / ö'
    bpy.ops.texgan.save_weather_preset(name=name)
    assert "Replace" in error_of(bpy.ops.texgan.save_weather_preset, name=name)
    bpy.ops.texgan.remove_stack_layer(all=True)
    bpy.ops.texgan.weather()
    assert difference(look(wall, **view), mine) < 0.002
    presets.path_for(name).unlink()


def a_coat_has_a_lip_and_is_painted_at_life_size(_):
    small_tiles()
    wall = wall_with_a_sill()
    material = generate(model="concrete_2")
    layer = probe(material)
    layer.amount, layer.patch_size, layer.raggedness = 0.5, 0.4, 0.2
    view = {"width": 0.8, "side": 96, "samples": 1}
    flat = look(wall, **view)
    layer.thickness = 0.025
    shade, coat = look(wall, **view)[..., 0] / flat[..., 0].clip(0.01), green(flat)
    below, above = (~coat & np.roll(coat, rows, 0) for rows in (2, -2))
    assert shade[below].mean() < shade[above].mean() - 0.08 < 0.9

    layer.thickness, layer.patch_size = 0, 0.05
    bpy.context.scene.texgan_weather.paint_density = 20
    bpy.ops.texgan.paint_stack_layer()
    places = (
        np.array([corner.uv for corner in wall.data.uv_layers[layer.paint_uv_map].data]) * layer.paint.size
    )
    assert np.allclose(np.ptp(places.reshape(6, 4, 2), axis=1).max(0), (80, 60), atol=1.01)
    for paint, wanted in ((0.5, 0.5), (0, 0), (1, 1)):
        layer.paint.pixels.foreach_set(np.full(len(layer.paint.pixels), paint, np.float32))
        layer.paint.update()
        assert abs(front(wall)(-2, 2, 0, 3) - wanted) < 0.08
    painted = layer.paint
    bpy.ops.texgan.remove_stack_layer()
    assert painted.use_fake_user
    assert min(painted.pixels) == 1


def mistakes_leave_the_scene_as_it_was(_):
    small_tiles()
    ops, presets = bpy.ops.texgan, addon("weathering.presets")
    assert "Generate one first" in error_of(ops.weather)
    material = generate(model="rust_2")
    presets.user_folder().mkdir(parents=True, exist_ok=True)
    typed = presets.user_folder() / "typed.toml"
    before = state()
    for operator, options, words in (
        (ops.weather, {"preset": "lava"}, "old_wall"),
        (ops.weather, {"age": 3}, "0 to 1"),
        (ops.renew_masks, {}, "Press Weather"),
        (ops.add_stack_layer, {"model": "lava"}, "no material 'lava'"),
        (ops.add_stack_layer, {"kind": "TRAIT", "trait": "lava"}, "no trait 'lava'"),
        (ops.add_stack_layer, {"kind": "TRAIT", "trait": "rust", "value": 2}, "-1 to 1"),
    ):
        assert words in error_of(operator, **options)
        assert state() == before
    for text, words in (
        ("[[layer", "Cannot read"),
        ("version = 9", "version"),
        ('[[layer]]\nkind = "STAIN"\nopacity = 7', "layer 1: 'opacity' must be a number from 0 to 1"),
        ('[[layer]]\nkind = "STAIN"\ncolor = 1', "colour"),
        ('[[layer]]\nkind = "STAIN"\n[[layer]]\nkind = "MATERIAL"\nmodel = "lava"', "no material 'lava'"),
    ):
        typed.write_text(text)
        assert words in error_of(ops.weather, preset="typed")
        assert state() == before
    typed.unlink()
    bpy.context.object.scale = (0, 0, 1)
    assert "no faces" in error_of(ops.weather)
    assert state() == before

    bpy.context.object.scale = (1, 1, 1)
    for bpy.context.scene.texgan.seed in range(15 - len(samplers(material.node_tree))):
        ops.add_stack_layer(model="sand_2")
    full = state()
    assert len(material.texgan_stack.layers) >= 8
    assert len(samplers(material.node_tree)) == 16
    assert look(bpy.context.object, side=8).mean() > 0.1
    assert "16 images" in error_of(ops.add_stack_layer, model="bark")
    assert state() == full


def a_second_press_keeps_the_first_layer(_):
    addon("material.settings").usual_side = lambda _: 64
    floor = add("plane", size=2.4)
    material = generate(model="cobblestones")
    second = material.texgan_layer
    for model, tint in (("grass", (0, 1, 0)), ("sand", (1, 0, 0))):
        bpy.context.scene.texgan.layer_model = model
        bpy.ops.texgan.add_layer()
        second.tint, second.amount = tint, 1
    assert (second.model, material.texgan_stack.layers.keys()) == ("sand", ["Grass"])
    assert not green(look(floor, (0, 0, 1), side=16)).any()
    bpy.ops.texgan.stack_second_material()
    assert not green(look(floor, (0, 0, 1), side=16)).any()
    bpy.ops.texgan.move_stack_layer(by=-1)
    assert green(look(floor, (0, 0, 1), side=16)).all()


def a_trait_layer_follows_the_material(_):
    small_tiles()
    cube = bpy.data.objects["Cube"]
    material = generate(model="rust_2")
    trait = addon("material.materials").info_of(material).traits[0].name
    seen = []
    for value in (-1, 1):
        bpy.ops.texgan.add_stack_layer(kind="TRAIT", trait=trait, value=value)
        material.texgan_stack.layers[-1].amount = 1
        seen.append(look(cube, side=16))
    assert difference(*seen) > 0.05
    generated_layers = addon("weathering.stack").generated_layers
    generate(seed=1)
    assert not generated_layers(material)
    bpy.ops.texgan.renew_masks()
    assert [(one.job.seed, one.job.traits) for one in generated_layers(material)] == [
        (1, {trait: v}) for v in (-1, 1)
    ]


def stored_layers_keep_their_look(_, blend):
    """Beside each sample lies its picture, as `look` gave it when the sample was made."""
    bpy.ops.wm.open_mainfile(filepath=blend)
    cube, picture = bpy.data.objects["Cube"], np.load(blend.replace(".blend", ".npy"))
    view = {"facing": (0.5, -1, 0.5), "width": 3, "side": 32}
    assert difference(look(cube, **view), picture) < 0.004
    addon("weathering.stack").rebuild(cube.active_material)
    assert difference(look(cube, **view), picture) < 0.004
    second = cube.active_material.texgan_layer
    had = second.maps.keys()
    small_tiles()
    select(cube)
    bpy.ops.texgan.weather(preset="grime", age=1)
    assert difference(look(cube, **view), picture) > 0.01
    assert second.maps.keys() == had
    assert len(samplers(cube.active_material.node_tree)) <= 16


def a_stored_preset_is_read(_, path):
    preset = addon("weathering.presets").read(Path(path))
    assert (preset.name, preset.suits, preset.on_top) == ("Soot", ["masonry"], False)
    assert [layer["streaks"] for layer in preset.layers_for("bricks", "masonry")] == [0.8]
    assert not preset.layers_for("clay_roof_tiles", "roof")


if __name__ == "__main__":
    play(globals())
