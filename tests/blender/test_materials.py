"""Materials on real objects, in Blender 4.5."""

import pytest

from ..making import ROOT


@pytest.mark.parametrize(
    "name",
    [
        "courses_are_level_and_life_size_on_any_wall",
        "courses_run_round_corners_and_tiles_lie_down_the_slope",
        "normals_are_the_same_however_the_material_is_laid",
        "suzanne_has_no_seam_before_or_after_baking",
        "a_wall_without_uvs_is_unwrapped_and_baked_and_its_glass_stays",
    ],
)
def test_placement(play, name):
    play(name, script="placement_scenarios.py")


@pytest.mark.parametrize(
    "words",
    [
        ["what_is_replaced_stays_and_only_selected_faces_change"],
        ["what_is_not_selected_stays_and_what_cannot_take_it_is_named"],
        ["guides_masks_and_maps_travel_with_the_file"],
        ["models_leave_the_folder_that_blender_deletes"],
        ["a_version_1_material_stays_as_it_was_until_it_is_refitted", ROOT / "tests/samples/v1/scene.blend"],
    ],
    ids=lambda words: words[0],
)
def test_nothing_is_lost(play, words):
    play(*words, script="keeping_scenarios.py")


@pytest.mark.parametrize(
    "name",
    [
        "sliders_act_at_once_and_exported_maps_match_them",
        "blender_s_exporters_carry_the_look",
        "a_layer_settles_into_the_hollows_where_it_is_painted",
        "sharpness_keeps_the_layout_and_a_picked_seed_is_the_one_shown",
        "the_gallery_offers_the_newest_edition_and_old_names_stay",
    ],
)
def test_art_direction(play, name):
    play(name, script="art_scenarios.py")
