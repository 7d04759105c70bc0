"""The zip, installed in a clean profile of Blender 4.5."""

import sys

import numpy as np
import pytest
from PIL import Image

from ..making import BPY_PYTHON, ROOT

SAMPLES = ROOT / "tests" / "samples"


def test_blender_s_validator_accepts_the_zip(bpy_python, addon_zip):
    done = bpy_python(next(BPY_PYTHON.parents[1].rglob("blender_ext.py")), "validate", addon_zip)
    assert done.returncode == 0, done.stdout + done.stderr
    assert addon_zip.stat().st_size < 200e6


@pytest.mark.parametrize(
    "name",
    [
        "one_click_gives_the_selection_a_wired_material",
        "generating_again_updates_the_material_and_keeps_the_users_nodes",
        "nothing_selected_gets_a_plane_and_no_uv_map_gets_one",
        "images_and_settings_survive_saving_and_reopening",
        "a_painted_mask_places_the_looks",
        "a_wrong_interpreter_is_named_and_nothing_changes",
        "variants_are_scattered_by_one_node_group",
        "a_large_material_is_shown_as_a_preview_with_its_files_on_disk",
        "an_exported_gltf_comes_back_through_blender_s_importer",
        "a_stranger_s_file_cannot_name_a_model_by_path_or_an_interpreter",
        "it_works_with_translated_names_and_after_being_disabled",
        "setting_up_torch_offline_says_so",
        "the_engine_stays_for_the_next_bake_and_is_replaced_if_it_has_died",
    ],
)
def test_in_blender(play, name):
    play(name)


def test_tooltips_and_released_names(play):
    play("every_control_has_a_tooltip_and_the_released_names_stay", SAMPLES)


@pytest.mark.usefixtures("resnet")
def test_learning_in_blender(play):
    play("an_open_image_is_learnt_with_the_users_own_torch", sys.executable)


def test_a_batch_goes_on_past_a_bad_job_and_then_fails(play, bpy_python, tmp_path):
    jobs = ['model = "bricks"\nseeds = [1, 2]', 'model = "briks"', 'model = "bark"']
    (tmp_path / "jobs.toml").write_text("size = 64\n" + "".join(f"[[job]]\n{job}\n" for job in jobs))
    done = bpy_python(ROOT / "build.py", "--", tmp_path / "jobs.toml")
    assert done.returncode == 2, done.stdout + done.stderr
    assert "Did you mean 'bricks'?" in done.stderr
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    play("a_batch_s_blend_holds_assets_that_find_their_maps", moved / "materials.blend")
    with Image.open(moved / "contact_sheet.png") as sheet:
        red, _, blue = np.asarray(sheet)[100:200, 100:200, :3].mean((0, 1))
    assert red > blue + 15
