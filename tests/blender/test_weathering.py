"""The stack of layers, the masks from the mesh, and Weather, in Blender 4.5."""

import pytest

from ..making import ROOT

SAMPLES = ROOT / "tests" / "samples"


@pytest.mark.parametrize(
    "name",
    [
        "each_mask_finds_its_place_on_a_box",
        "masks_fit_modifiers_duplicates_and_finer_renders",
        "weather_ages_the_selection_and_nothing_else",
        "every_preset_shows_and_the_user_s_own_comes_back",
        "a_coat_has_a_lip_and_is_painted_at_life_size",
        "mistakes_leave_the_scene_as_it_was",
        "a_second_press_keeps_the_first_layer",
        "a_trait_layer_follows_the_material",
    ],
)
def test_weathering(play, name):
    play(name, script="weather_scenarios.py")


@pytest.mark.parametrize("sample", ["v2/second_material.blend", "v3/weathered.blend"])
def test_stored_layers_keep_their_look(play, sample):
    play("stored_layers_keep_their_look", SAMPLES / sample, script="weather_scenarios.py")


def test_a_stored_preset_is_read(play):
    play("a_stored_preset_is_read", SAMPLES / "v3" / "weathering_preset.toml", script="weather_scenarios.py")
