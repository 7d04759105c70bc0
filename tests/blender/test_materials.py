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
    "name",
    [
        "bricks_keep_their_shape_round_an_arch_and_far_from_the_origin",
        "faces_that_modifiers_make_are_laid_at_life_size",
        "grain_runs_along_each_loose_part",
        "only_fine_meshes_are_displaced_and_they_stay_closed",
        "a_linked_material_fits_a_local_object",
        "many_objects_get_one_short_notice",
    ],
)
def test_production_meshes(play, name):
    play(name, script="mesh_scenarios.py")


@pytest.mark.parametrize(
    "name",
    [
        "no_blend_depends_on_the_cache",
        "paint_survives_exports_sliders_saving_and_generating",
        "the_users_uv_maps_keep_their_channels_and_roles",
        "every_exporter_carries_the_look",
        "collection_exporters_get_their_maps",
    ],
)
def test_hand_over(play, name):
    play(name, script="handover_scenarios.py")


@pytest.mark.parametrize(
    "name", ["traits_follow_sliders_and_painted_maps", "the_gallery_is_narrowed_by_category_and_search"]
)
def test_panel(play, name):
    play(name, script="panel_scenarios.py")


def test_a_version_3_file_opens_whole(play):
    play(
        "a_version_3_file_opens_whole", ROOT / "tests/samples/v3/materials.blend", script="panel_scenarios.py"
    )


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
        "a_layer_settles_into_the_hollows_where_it_is_painted",
        "sharpness_keeps_the_layout_and_a_picked_seed_is_the_one_shown",
        "the_gallery_offers_the_newest_edition_and_old_names_stay",
    ],
)
def test_art_direction(play, name):
    play(name, script="art_scenarios.py")
