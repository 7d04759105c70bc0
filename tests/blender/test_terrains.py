"""Terrains in Blender 4.5."""

import sys

import pytest

from ..making import ROOT, clouds, pixels, save

TERRAIN = "terrain_scenarios.py"
SAMPLES = ROOT / "tests" / "samples"


@pytest.mark.parametrize(
    "words",
    [
        ["a_painted_guide_gives_a_displaced_terrain_at_real_scale"],
        ["edits_are_saved_and_bake_the_same_from_the_command_line", sys.executable],
        ["an_exported_terrain_comes_back_through_blender_s_importer"],
        ["the_first_terrain_is_a_level_to_sculpt_and_dress"],
        ["a_level_ships_at_its_object_s_scale_and_through_blender_s_exporter"],
        ["a_sculpted_mesh_becomes_the_guide"],
        ["editing_a_duplicate_leaves_the_original_alone"],
        ["generating_again_keeps_what_the_artist_added"],
        ["a_terrain_follows_the_scene_s_unit_scale"],
        ["a_version_1_file_opens_whole", SAMPLES / "v1" / "scene.blend"],
        ["a_version_2_level_opens_whole", SAMPLES / "v2" / "level.blend"],
    ],
    ids=lambda words: words[0],
)
def test_terrains_in_blender(play, words):
    play(*words, script=TERRAIN)


def test_a_batch_bakes_an_edited_terrain(play, bpy_python, tmp_path):
    save(tmp_path / "sketch.png", clouds(32, 1))
    (tmp_path / "jobs.toml").write_text(
        '[[terrain]]\nmodel = "canyon"\nsize = 128\nguide = "sketch.png"\n'
        'strokes = [{ tool = "noise", points = [[0.5, 0.5]] }]\n'
    )
    done = bpy_python(ROOT / "build.py", "--", tmp_path / "jobs.toml")
    assert done.returncode == 0, done.stdout + done.stderr
    play("a_batch_s_blend_holds_the_terrain", tmp_path / "out" / "materials.blend", script=TERRAIN)
    assert pixels(next(tmp_path.glob("out/*/*_render.jpg"))).std() > 5


@pytest.mark.parametrize(
    "name",
    [
        "scatter_stands_on_the_ground_and_follows_sculpting_within_a_budget",
        "scatter_is_adjusted_painted_and_swapped",
        "an_island_has_a_sea_to_the_horizon_and_eight_layers_to_paint",
        "a_curve_becomes_a_road_that_keeps_its_grade",
        "a_level_s_parts_follow_the_unit_scale_and_come_back_after_an_undo",
        "brush_and_eyes_meet_the_mesh_even_on_a_cliff",
        "a_guide_that_knows_its_scale_gives_a_place",
    ],
)
def test_the_newer_lands_in_blender(play, name):
    play(name, script="level_scenarios.py")


def test_a_version_3_level_opens_whole(play):
    play("a_version_3_level_opens_whole", SAMPLES / "v3" / "level.blend", script="level_scenarios.py")
