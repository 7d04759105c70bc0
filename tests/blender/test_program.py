"""The `blender` program itself, without a window."""

import shutil
import subprocess

import pytest
from PIL import Image

from ..making import ROOT


def test_blender_b_p_build_py(blender_environment, tmp_path):
    checkout = tmp_path / "check out"
    for folder in ("addon", "core", "examples", "weights"):
        shutil.copytree(ROOT / folder, checkout / folder)
    shutil.copy(ROOT / "build.py", checkout)

    def blender(*arguments):
        command = ["blender", "-b", "-P", "build.py", *arguments]
        environment = blender_environment | {"PWD": str(checkout)}  # which Blender trusts
        return subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)

    done = blender()
    assert done.returncode == 0, done.stdout + done.stderr
    out = checkout / "out" / "batch"
    assert len(list(out.glob("*/*_Color.png"))) == 6
    assert (out / "materials.blend").stat().st_size > 10_000
    with Image.open(out / "contact_sheet.png") as sheet:
        assert sheet.size == (960, 640)
    assert blender("--", "missing.toml").returncode == 2


IN_JAPANESE = """
import bpy
view = bpy.context.preferences.view
view.language, view.use_translate_new_dataname, view.use_translate_interface = "ja_JP", True, True
assert bpy.app.translations.pgettext_data("Material") != "Material"
bpy.ops.preferences.addon_install(filepath={!r})
bpy.ops.preferences.addon_enable(module="texgan")
for chosen, operator in (("texgan", "generate"), ("texgan_terrain", "generate_terrain")):
    getattr(bpy.context.scene, chosen).width = getattr(bpy.context.scene, chosen).height = 64
    getattr(bpy.ops.texgan, operator)()
    (shader,) = (n for n in bpy.context.object.active_material.node_tree.nodes if n.type == "BSDF_PRINCIPLED")
    # A level's shader takes the colour alone, and the group of its layers takes the rest.
    mixed = shader.outputs[0].links[0].to_node
    fed = mixed.inputs[2].links[0].from_node if mixed.type == "MIX_SHADER" else shader
    assert shader.inputs[0].is_linked and sum(socket.is_linked for socket in fed.inputs) >= 2
"""


def test_a_japanese_interface(addon_zip, blender_environment):
    command = [
        "blender",
        "-b",
        "--python-exit-code",
        "1",
        "--python-expr",
        IN_JAPANESE.format(str(addon_zip)),
    ]
    done = subprocess.run(command, env=blender_environment, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr


IN_BOTH_ENGINES = """
import sys, bpy
sys.path.insert(0, {!r})
from helping import generate
from looking import add, likeness, look
bpy.ops.preferences.addon_install(filepath={!r})
bpy.ops.preferences.addon_enable(module="texgan")
stone = add("uv_sphere", (1, 0.8, 0.9), smooth=True, rotation=(0.5, 0.3, 1))
material = generate(model="cobblestones", width=256, height=256, maps={{"normal", "height"}})
assert material.texgan.placement == "BLENDED"
sliders = material.texgan_adjust
sliders.depth, sliders.scale = 0, 2
view = dict(facing=(0.6, -1, 0.5), sun=(1, -0.5, 0.5), side=96, width=0.8)
eevee, cycles = look(stone, engine="BLENDER_EEVEE", **view), look(stone, **view)
sliders.normal_strength = 0
smooth = look(stone, **view)
assert likeness(eevee - smooth, cycles - smooth) > 0.9, likeness(eevee - smooth, cycles - smooth)
"""


def test_eevee_shades_the_blended_projection_as_cycles_does(addon_zip, blender_environment):
    if not shutil.which("xvfb-run"):
        pytest.skip("EEVEE needs a screen, and xvfb-run is not installed")
    script = IN_BOTH_ENGINES.format(str(ROOT / "tests" / "blender"), str(addon_zip))
    command = ["xvfb-run", "-a", "blender", "-b", "--python-exit-code", "1", "--python-expr", script]
    done = subprocess.run(command, env=blender_environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
