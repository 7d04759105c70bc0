"""Bake to UVs and Remove repeats, in Blender 4.5."""

import pytest

# Scenes are linear ACEScg, and textures have a gamma of 2.2 and the primaries of sRGB.
OTHER_COLOURS = """\
ocio_profile_version: 1
roles: {reference: Linear, scene_linear: Linear, rendering: Linear, default: Linear, data: Raw,
  default_byte: Texture, default_float: Linear, default_sequencer: Texture, color_picking: Texture,
  texture_paint: Linear}
displays: {sRGB: [!<View> {name: Standard, colorspace: Texture}]}
colorspaces:
  - !<ColorSpace> {name: Linear}
  - !<ColorSpace> {name: Raw, isdata: true}
  - !<ColorSpace>
    name: Texture
    to_reference: !<GroupTransform>
      children:
        - !<ExponentTransform> {value: [2.2, 2.2, 2.2, 1]}
        - !<MatrixTransform>
          matrix: [0.613, 0.34, 0.047, 0, 0.07, 0.916, 0.014, 0, 0.021, 0.11, 0.869, 0, 0, 0, 0, 1]
"""


@pytest.mark.parametrize(
    "name",
    [
        "a_mixture_of_shaders_looks_as_it_did",
        "what_no_map_can_hold_is_refused_and_leaves_nothing",
        "a_prop_fills_its_atlas_and_ends_with_one_slot",
        "faces_that_modifiers_make_are_baked_and_the_modifiers_are_kept",
        "a_unique_wall_never_repeats",
        "unique_courses_run_round_corners_and_rust_gathers_at_edges",
        "unique_suzanne_has_no_seam_and_her_own_occlusion",
        "a_weathered_wall_bakes_plainly_and_uniquely",
        "udim_tiles_keep_the_density_and_are_exported",
    ],
)
def test_bake_to_uvs(play, name):
    play(name, script="baking_scenarios.py")


def test_colours_survive_another_colour_configuration(play, tmp_path, monkeypatch):
    (tmp_path / "config.ocio").write_text(OTHER_COLOURS)
    monkeypatch.setenv("OCIO", str(tmp_path / "config.ocio"))
    play("colours_survive_another_colour_configuration", script="baking_scenarios.py")


@pytest.mark.parametrize(
    "name",
    [
        "only_the_images_and_their_scale_change",
        "images_in_groups_keep_their_projection",
        "two_materials_at_the_same_coordinates_are_cut_apart",
        "what_cannot_be_kept_is_refused_by_name",
    ],
)
def test_remove_repeats(play, name):
    play(name, script="repeats_scenarios.py")
