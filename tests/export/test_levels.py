"""Levels for glTF, Unreal and Unity."""

import json
from dataclasses import replace

import numpy as np
import pytest

from core import ScatterRule, TexganError, bake
from core.base.grids import sampled
from core.export.engines.assets import Instances, rotation_matrices
from core.export.engines.gltf.foreign import pack_foreign
from core.jobs.exports import terrain as exports

from ..making import pixels
from .levels import AWKWARD, METRES, flag, gltf_faults, level_job, needs_validator, points_in


@pytest.fixture(scope="module", autouse=True)
def small_layers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exports, "texture_side", lambda _: 64)
        yield


@pytest.fixture(scope="module")
def gltf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gltf")
    return bake(level_job(folder / "out", "gltf", folder / "own"))


def vectors(scene, data, index):
    accessor = scene["accessors"][index]
    start = scene["bufferViews"][accessor["bufferView"]]["byteOffset"]
    return np.frombuffer(data, "<f4", accessor["count"] * int(accessor["type"][-1]), start).reshape(
        accessor["count"], -1
    )


@needs_validator
def test_a_gltf_level_is_valid(gltf):
    assert not gltf_faults(gltf.files["scene"])


def test_a_gltf_level_has_its_water_its_points_and_its_layers_by_name(gltf):
    scene, data = json.loads(gltf.files["scene"].read_text()), gltf.files["buffer"].read_bytes()
    nodes = {node["name"]: node for node in scene["nodes"]}
    positions = {
        name: vectors(scene, data, scene["meshes"][node["mesh"]]["primitives"][0]["attributes"]["POSITION"])
        for name, node in nodes.items()
    }
    assert {"Water", "Bridges", "Road 1"} < nodes.keys()
    assert positions[AWKWARD][:, 1].min() < -1  # the sea has a bed
    assert (positions["Sea"][:, 1] == 0).all()
    assert positions["Sea"][:, 0].max() > 10 * METRES
    assert positions["flag_0"][:, 1].tolist() == [0.5, 0.5, 2.5]
    instanced = (
        node["extensions"]["EXT_mesh_gpu_instancing"] for node in nodes.values() if "extensions" in node
    )
    places = np.concatenate([vectors(scene, data, one["attributes"]["TRANSLATION"]) for one in instanced])
    points = points_in(gltf)
    for ours, theirs, slack in (
        (places[:, 0] + METRES / 2, "x", 0.01),
        (places[:, 2] + METRES / 2, "y", 0.01),
        (places[:, 1], "z", 0.5),
    ):
        assert np.sort(ours) == pytest.approx(np.sort(points[theirs]), abs=slack)
    assert gltf.files["My meadow_color"].name == f"{AWKWARD}_My meadow_BaseColor.png"
    assert {"splat", "splat2", "road_normal"} < gltf.files.keys()


@needs_validator
def test_unreal_gets_a_weight_for_each_named_layer_the_masks_and_the_meshes(tmp_path):
    files = bake(level_job(tmp_path / "out", "unreal", tmp_path / "own", 127)).files
    weights = [pixels(path) for key, path in files.items() if key.startswith("weight_")]
    assert len(weights) == 8
    assert np.abs(sum(weights) - 255).max() <= 4
    assert files["weight_My meadow"].name == f"T_{AWKWARD}_W_My meadow.png"
    assert pixels(files["density_flag"]).shape == (127, 127)
    assert not [fault for key in ("surfaces", "kit", "mesh_flag") for fault in gltf_faults(files[key])]


def test_unity_s_description_puts_each_tree_on_its_tile_s_heights(tmp_path):
    baked = bake(replace(level_job(tmp_path / "out", "unity-urp", tmp_path / "own", 129), tile=65))
    level = json.loads(baked.files["description"].read_text())
    folder, planted = baked.record.parent, 0
    assert [layer["name"] for layer in level["layers"]][:2] == ["My meadow", "loose"]
    assert [pixels(folder / name).shape for name in level["splats"]] == [(129, 129, 4)] * 2
    for tile in level["tiles"]:
        heights = np.fromfile(folder / tile["heights"], "<u2").reshape(65, 65)[::-1] / 65535
        prototype, x, y, z, _, _ = np.fromfile(folder / tile["trees"], "<f4").reshape(-1, 6).T
        assert np.abs(sampled(heights, 64 * z, 64 * x) - y).max() * tile["size"][1] < 0.02
        assert prototype.max() < len(level["prototypes"])
        planted += len(x)
    assert planted == len(points_in(baked))
    assert {surface["name"] for surface in level["surfaces"]} >= {"Sea"}
    script = baked.files["script"]
    assert f"public class {script.stem} " in script.read_text()
    assert json.dumps(baked.files["description"].name) in script.read_text()


def test_an_instance_turns_anticlockwise_and_tilts_to_its_up():
    ups = np.array([[0, 1, 0], [0.6, 0.8, 0], [0, 0.8, -0.6]])
    turned = rotation_matrices(
        Instances(np.zeros((3, 3)), np.full(3, 90.0), np.ones(3), ups, np.zeros(3)).rotations()
    )
    assert turned[:, :, 1] == pytest.approx(ups)
    assert turned[0] @ (1, 0, 0) == pytest.approx((0, 0, -1))  # east becomes north


def test_a_packed_mesh_reads_back_the_same(tmp_path):
    first = pack_foreign(flag(tmp_path))
    first.write_glb(tmp_path / "flag.glb")
    assert pack_foreign(tmp_path / "flag.glb").data == first.data


@pytest.mark.parametrize(
    "content", [None, b"", b"glTF\2\0\0\0", b"[]", b'{"buffers": [], "scenes": [{"nodes": []}]}']
)
def test_a_bad_mesh_is_refused_before_anything_is_written(tmp_path, content):
    mesh = tmp_path / "tree.glb"
    if content is not None:
        mesh.write_bytes(content)
    job = replace(
        level_job(tmp_path / "out", "godot", tmp_path), scatter_rules=(ScatterRule("rock", mesh=mesh),)
    )
    with pytest.raises(TexganError, match=r"tree\.glb"):
        bake(job)
    assert not job.out.exists()
