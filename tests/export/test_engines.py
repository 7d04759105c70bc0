"""Presets and the ONNX export, opened by other people's readers."""

import json
import os
import re
import subprocess
from dataclasses import replace

import numpy as np
import onnx
import onnxruntime
import OpenEXR
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import BakeJob, Terrain, TerrainJob, Texture, Window, bake, load_model
from core.cli.main import main
from core.export.engines.presets import PRESETS
from core.inference.backends.numpy_backend import assemble
from core.inference.field.blend import Blend
from core.inference.field.field import Field
from core.maps.kinds import SPLAT_NAMES
from examples.onnx_texture import texture

from ..making import needs, pixels
from .levels import AWKWARD, gltf_faults, needs_validator


@pytest.fixture
def job(tmp_path):
    return BakeJob("chainmail", tmp_path, (128, 64), backend="numpy", name=AWKWARD)


@pytest.fixture
def land(tmp_path):
    return TerrainJob("mountains", tmp_path, (256, 256), backend="numpy", name="land")


def read(job, preset):
    files = bake(replace(job, preset=preset)).files
    return {key: pixels(path) for key, path in files.items() if path.suffix == ".png"}


def test_each_preset_packs_its_channels(job):
    plain = read(job, "none")
    metal, rough, white = plain["metalness"], plain["roughness"], np.full((64, 128), 255)
    for preset in ("gltf", "unreal", "godot", "unity-urp", "unity-hdrp"):
        packed = read(job, preset)
        normal = plain["normal"] * (1, -1, 1) + (0, 255, 0) if preset == "unreal" else plain["normal"]
        key, channels = (
            ("mask", (metal, white, white, 255 - rough))
            if "unity" in preset
            else ("orm", (white, rough, metal))
        )
        assert (packed["color"] == np.dstack([plain["color"], plain["opacity"]])).all()
        assert np.abs(packed["normal"] - normal).max() <= 1
        assert np.abs(packed[key] - np.dstack(channels)).max() <= 1
    assert (job.out / f"T_{AWKWARD}_ORM.png").exists()


def test_unreal_gets_equal_tiles_side_by_side_that_make_a_legal_landscape(land):
    baked = bake(replace(land, size=(500, 250), preset="unreal", tile=253))
    whole = pixels(
        bake(replace(land, size=(500, 250), preset="unreal", name="one", maps=("height",))).files["height"]
    )
    assert baked.files["height_x1_y0"].name == "T_land_H_x1_y0.png"
    west, east = (pixels(baked.files[f"height_x{x}_y0"]) for x in (0, 1))
    assert (whole.shape, west.shape, east.shape) == ((253, 505), (253, 284), (253, 284))  # 4 x 9 sections
    assert np.abs(np.hstack([west, east])[:, :505] - whole).max() <= 1
    weights = [pixels(baked.files[f"weight_{name}_x0_y0"]) for name in SPLAT_NAMES]
    assert np.abs(sum(weights) - 255).max() <= 2
    assert baked.files["rock_normal"].name == "T_land_rock_N.png"
    layers = [pixels(path) for key, path in baked.files.items() if key.startswith("cluster") and "x0" in key]
    assert np.abs(sum(layers) - 255).max() <= 2
    assert {"slope_x0_y0", "altitude_x0_y0"} < set(baked.files)
    record = json.loads(baked.record.read_text())
    low, high = record["height_range_metres"]
    x, _, z = (float(part.split()[1]) for part in record["import"]["Scale"].split(","))
    assert (x / 100, z * 512 / 100) == pytest.approx((record["metres_per_pixel"], high - low), rel=1e-4)


@given(st.integers(127, 70_000), st.integers(127, 70_000), st.sampled_from([None, 127, 505, 1009, 8129]))
def test_unreal_s_tiles_always_add_up_to_whole_sections(width, height, asked):
    unreal = PRESETS["unreal"]
    size, tile = unreal.legal_terrain((width, height), asked)
    size = unreal.tiled_size(size, tile) if tile else size
    assert any(all((side - 1) % quads == 0 for side in size) for quads in (31, 63, 127, 255))
    assert not tile or all(abs(unreal.tile_side(side, tile) - tile) <= 255 + tile / 3 for side in size)


def test_unity_gets_a_raw_of_a_power_of_two_and_one_whose_edges_meet_if_it_wraps(land):
    path = bake(replace(land, preset="unity-urp", wrap="xy")).files["height"]
    heights = np.fromfile(path, "<u2").reshape(257, 257)
    assert path.suffix == ".raw"
    assert (heights[0] == heights[-1]).all()
    assert (heights[:, 0] == heights[:, -1]).all()


def test_godot_gets_heights_in_metres(land):
    terrain = Terrain(load_model(land.model), land.size)
    low, high = terrain.heights
    metres = OpenEXR.File(str(bake(replace(land, preset="godot")).files["height"])).channels()["R"].pixels
    np.testing.assert_allclose(metres, low + (high - low) * terrain.maps()["height"][..., 0], atol=0.05)


def test_terrain3d_gets_the_strongest_layers_as_bits_and_two_textures_for_each(land):
    baked = bake(replace(land, preset="godot"))
    bits = OpenEXR.File(str(baked.files["control"])).channels()["R"].pixels.view(np.uint32)
    shown = np.where(bits >> 14 & 255 > 127, bits >> 22 & 31, bits >> 27)
    assert (shown == pixels(baked.files["splat"]).argmax(2)).mean() > 0.99
    assert len(np.unique(shown)) > 2
    for key in (f"{name}_{kind}" for name in SPLAT_NAMES for kind in ("albedo_height", "normal_roughness")):
        assert pixels(baked.files[key]).shape == (256, 256, 4)
    assert "UV Scale of snow" in json.loads(baked.record.read_text())["import"]


def test_a_scaled_terrain_is_the_same_land_with_other_numbers_to_type_in(land):
    job = replace(land, preset="unity-urp", maps=("height",))
    plain, scaled = bake(job), bake(replace(job, scale=(0.5, 0.25, 2), name="scaled"))
    assert plain.files["height"].read_bytes() == scaled.files["height"].read_bytes()
    before, after = (
        np.array(re.findall(r"[\d.]+", json.loads(one.record.read_text())["import"]["Terrain Size"]), float)
        for one in (plain, scaled)
    )
    assert after / before == pytest.approx((0.5, 2, 0.25), rel=1e-4)


@pytest.mark.parametrize("budget", [2, 5000])
def test_a_gltf_terrain_has_a_colour_and_keeps_to_its_triangles(land, budget):
    scene = json.loads(bake(replace(land, preset="gltf", triangles=budget)).files["scene"].read_text())
    corners = sum(scene["accessors"][part["indices"]]["count"] for part in scene["meshes"][0]["primitives"])
    assert 0.9 * budget <= corners / 3 <= budget
    assert scene["images"][0]["uri"] == "land_BaseColor.png"


@needs_validator
def test_the_gltf_validator_finds_nothing(job, land):
    for one in (job, land, replace(land, model="earth"), replace(job, maps=("height",))):
        scene = bake(replace(one, preset="gltf")).files["scene"]
        assert not gltf_faults(scene)


GODOT = """extends SceneTree
func _init():
    quit()
    var material = load(%s)
    var found = {"class": material.get_class(), "channel": material.metallic_texture_channel}
    for slot in ["albedo", "normal", "ao"]:
        var texture = material.get(slot + "_texture")
        found[slot] = [texture.resource_path.get_file().split("]_")[1], texture.get_width()]
    var heights = Image.new()
    heights.load("res://land_height.exr")
    heights.lock()
    found["height"] = heights.get_pixel(200, 10).r
    print("FOUND ", to_json(found))
"""


@needs("godot3-server")
def test_godot_imports_the_material_and_reads_the_heights(job, land, tmp_path):
    material = bake(replace(job, preset="godot")).files["material"]
    exr = bake(replace(land, preset="godot", maps=("height",))).files["height"]
    (tmp_path / "project.godot").write_text("config_version=4\n")
    (tmp_path / "check.gd").write_text(GODOT % json.dumps(f"res://{material.name}"))
    (tmp_path / "export_presets.cfg").write_text(
        '[preset.0]\nname="all"\nplatform="Linux/X11"\nrunnable=true\nexport_filter="all_resources"\n'
        'include_filter=""\nexclude_filter=""\npatch_list=PoolStringArray()\n[preset.0.options]\n'
    )
    for arguments in (["--export-pack", "all", "all.pck"], ["-s", "check.gd"]):  # exporting imports first
        done = subprocess.run(
            ["godot3-server", "--path", tmp_path, *arguments],
            env=os.environ | {"HOME": str(tmp_path / ".home")},
            capture_output=True,
            errors="replace",
            timeout=90,
        )
    assert "FOUND " in done.stdout, done.stdout + done.stderr
    assert json.loads(done.stdout.partition("FOUND ")[2].splitlines()[0]) == {
        "class": "SpatialMaterial",
        "channel": 2,
        "albedo": ["albedo.png", 128],
        "normal": ["normal.png", 128],
        "ao": ["orm.png", 128],
        "height": pytest.approx(OpenEXR.File(str(exr)).channels()["R"].pixels[10, 200], rel=2e-3),
    }


def exported(name, folder):
    assert main(["export", name, "--onnx", "--out", str(folder)]) == 0
    onnx.checker.check_model(folder / f"{name}.onnx", full_check=True)
    return str(folder / f"{name}.onnx")


def test_the_onnx_example_gives_our_pixels(tmp_path):
    theirs = texture(exported("pebbles", tmp_path), 192, 7)
    for name, ours in Texture(load_model("pebbles"), (192, 192), 7).maps().items():
        assert 255 * np.abs(theirs[name].transpose(1, 2, 0) - ours).max() < 1


@pytest.mark.parametrize("name", ["bricks", "pattern_mix"])
def test_onnxruntime_gives_our_pixels_for_patterns_too(tmp_path, name):
    session, model = onnxruntime.InferenceSession(exported(name, tmp_path)), load_model(name)
    field, feed = Field(model, 7, (256, 256), (True, True), Blend()), {}
    for entry in json.loads(session.get_modelmeta().custom_metadata_map["texgan"])["inputs"]:
        rows, columns = (side // entry["stride"] + entry["before"] + entry["after"] for side in (64, 128))
        latent = field.latent(entry["stream"], Window(-entry["before"], -entry["before"], rows, columns))
        feed[entry["name"]] = assemble(latent).transpose(2, 0, 1)[None]
    ours = Texture(model, (256, 256), 7).maps(Window(0, 0, 64, 128))["color"]
    assert 255 * np.abs(session.run(None, feed)[0][0, :3].clip(0, 1).transpose(1, 2, 0) - ours).max() < 1
