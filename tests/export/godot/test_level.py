"""A level in real Godot 4, in the example project."""

import json
import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import OpenEXR
import pytest

from core import BakeJob, bake
from core.base.grids import sampled
from core.jobs.exports import terrain as exports
from core.maps.colour import to_linear

from ...making import ROOT, needs, pixels
from ..levels import METRES, level_job, points_in

GODOT = os.environ.get("TEXGAN_GODOT") or ROOT / ".venv" / "godot" / "godot"
SIZE = 200

pytestmark = pytest.mark.skipif(
    not Path(GODOT).exists(), reason="Godot 4 is not installed; .ci/godot does that"
)


def godot(project, *arguments, screen=()):
    """What its script has printed after FOUND. It must report no error."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
    done = subprocess.run(
        [
            *screen,
            GODOT,
            "--path",
            project,
            "--audio-driver",
            "Dummy",
            *([] if screen else ["--headless"]),
            *arguments,
        ],
        env=environment | {"HOME": str(project.parent)},
        capture_output=True,
        errors="replace",
        timeout=200,
    )
    said = done.stdout + done.stderr
    assert not done.returncode, said
    assert not re.search(r"ERROR|WARNING(?!.*V-Sync)", said), said
    return json.loads(said.partition("FOUND ")[2].splitlines()[0]) if "FOUND " in said else None


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("godot") / "project"
    shutil.copytree(ROOT / "examples" / "godot", folder, ignore=shutil.ignore_patterns("level", ".godot"))
    return shutil.copytree(
        Path(__file__).parent, folder, ignore=shutil.ignore_patterns("*.py", "__*"), dirs_exist_ok=True
    )


@pytest.fixture(scope="module")
def baked(project):
    """It is baked elsewhere and then moved, as a user would."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exports, "texture_side", lambda _: 64)
        baked = bake(level_job(project.parent / "out", "godot", project.parent / "own", SIZE))
    shutil.copytree(baked.record.parent, project / "level")
    bake(BakeJob("chainmail", project / "a b" / "c", (64, 64), preset="godot", backend="numpy"))
    godot(project, "--import")
    return baked


@pytest.fixture(scope="module")
def heights(baked):
    return OpenEXR.File(str(baked.files["height"])).channels()["R"].pixels


@pytest.fixture(scope="module")
def places(baked):
    """Rows and columns of the height map: whole ones, and any. None is under the bridge."""
    anywhere = np.random.default_rng(0).uniform(1, SIZE - 2, (600, 2))
    places = np.concatenate([anywhere[:200].round(), anywhere[200:]])
    return places[sampled(pixels(baked.files["road"]), *places.T) == 0]


@pytest.fixture(scope="module")
def found(project, baked, places):
    rays = ((places[:, ::-1] + 0.5) / SIZE - 0.5) * METRES
    asked = {"level": f"res://level/{baked.files['scene'].name}", "material": "res://a b/c/chainmail.tres"}
    (project / "asked.json").write_text(json.dumps(asked | {"rays": rays.tolist()}))
    return godot(project, "-s", "probe.gd", "--", "res://asked.json")


def test_rays_hit_the_ground_within_10_cm_of_the_height_map(found, heights, places):
    assert np.abs(np.array(found["hits"]) - sampled(heights, *places.T)).max() < 0.1


def test_the_import_keeps_heights_and_normals_exact(found, baked, heights):
    assert np.float32(found["pixel"]) == heights[90, 120]
    stored = pixels(baked.files["My meadow_normal_roughness"])[7, 5].astype(np.uint8).tobytes().hex()
    assert found["normals"] == {"mipmaps": True, "pixel": stored}


def test_the_scene_has_every_point_the_water_and_the_road(found, baked):
    assert found["instances"] == Counter(points_in(baked)["kind"].tolist())
    assert {"Sea", "Water", "Bridges", "Grass", "Stone"} < set(found["nodes"])
    assert found["road_metres"] == pytest.approx(0.4 * METRES, rel=0.05)


def test_a_material_has_its_maps_in_their_channels(found):
    assert found["material"] == [True, True, True, [64, 0], [64, 1], [64, 2]]


@pytest.mark.usefixtures("baked")
def test_the_example_s_walker_walks_on_the_ground(project):
    walked = godot(project, "--fixed-fps", "60", "-s", "walk.gd")
    assert walked == {
        "north": pytest.approx(3.8, abs=0.6),
        "above": pytest.approx(0, abs=0.15),
        "stands": True,
    }


@needs("xvfb-run")
def test_from_above_the_level_shows_its_own_colour_map(project, baked):
    # Mesa's software renderer takes minutes for anisotropic filtering.
    (project / "override.cfg").write_text(
        "[rendering]\ntextures/default_filters/anisotropic_filtering_level=0\n"
    )
    height = 3000
    view = {
        "eye": [0, height, 0.1],
        "target": [0, 0, -1],
        "fov": np.degrees(2 * np.arctan(METRES / 2 / height)),
    }
    (project / "views.json").write_text(json.dumps([view | {"file": str(project.parent / "above.png")}]))
    drawing = [
        "--rendering-method",
        "gl_compatibility",
        "--resolution",
        f"{SIZE}x{SIZE}",
        "-s",
        "photograph.gd",
    ]
    scene = f"res://level/{baked.files['scene'].name}"
    godot(project, *drawing, "--", scene, "res://views.json", screen=["xvfb-run", "-a"])
    seen, colour = (
        to_linear(pixels(path)[..., :3] / 255)
        for path in (project.parent / "above.png", baked.files["color"])
    )
    wet = pixels(baked.files["water"]) > 0
    bare = ~wet & (pixels(baked.files["splat2"])[..., 0] == 0)
    assert np.corrcoef(seen[bare, 0], colour[bare, 0])[0, 1] > 0.8
    assert 0.7 < seen[bare].mean() / colour[bare].mean() < 1.6
    assert seen[wet, 2].mean() > 1.5 * seen[wet, 0].mean()
