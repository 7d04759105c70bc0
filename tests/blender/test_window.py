"""Clicks in the window of the `blender` program, or of the one that TEXGAN_TEST_BLENDER names."""

import shutil
from pathlib import Path

import psutil
import pytest

from .window import FIRST_PANEL, open_window, wait_until


@pytest.fixture
def window(addon_zip, blender_environment, tmp_path):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not installed")
    with open_window(addon_zip, tmp_path, blender_environment) as opened:
        yield opened
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_click_previews_then_generates_and_can_be_undone_or_escaped(window):
    window.ask("bpy.ops.texgan.set_size(side=1024)")
    generate = window.find("generate")
    window.click(*generate)
    window.wait_for("material().name == 'Bricks'")
    assert window.ask("list(seen['materials'])") == ["Material", "TexGAN preview", "Bricks"]
    assert window.ask("[tuple(i.size) for i in bpy.data.images if i.packed_file]") == [[1024, 1024]] * 5

    window.point(600, 300)
    window.send("key", "ctrl+z")
    window.wait_for("material().name == 'Material'")
    window.send("key", "ctrl+shift+z")
    window.wait_for("material().name == 'Bricks'")
    assert window.ask("material().node_tree.nodes.active.image.size[0]") == 1024

    window.ask("[setattr(bpy.context.scene.texgan, key, 16384) for key in ('width', 'height', 'seed')]")
    window.click(*generate)
    window.wait_for("texgan.tasks.background.running['bake'].done > 0")
    assert window.ask("material().name") == "TexGAN preview"
    window.ask("seen.update(task=texgan.tasks.background.running['bake'])")
    window.send("key", "Escape")
    window.wait_for("not texgan.tasks.background.running")
    assert window.ask("material().name, material().texgan.seed") == ["Bricks", 0]
    assert window.ask("seen['task']._process.poll() is not None and not seen['task'].folder.exists()")
    assert window.ask("[m.name for m in bpy.data.materials if 'preview' in m.name]") == []


def test_file_export_hands_the_material_over_until_its_browser_closes(window, tmp_path):
    state = (
        "[m.name for m in bpy.data.meshes['Cube'].uv_layers], material().node_tree.nodes.active.image.name"
    )
    window.ask("bpy.ops.texgan.set_size(side=64), in_window(bpy.ops.texgan.generate)")
    window.ask("setattr(material().texgan_adjust, 'brightness', 2)")
    before = window.ask(state)
    window.ask(f"in_window(bpy.ops.wm.obj_export, 'INVOKE_DEFAULT', filepath={str(tmp_path / 'a.obj')!r})")
    window.wait_for("texgan.export.exporters._running")
    assert window.ask(state) == [["TexGAN", "UVMap"], "adjusted_bricks_Color.png"]
    window.ask("in_window(bpy.ops.file.execute, number=1)")
    window.wait_for("not texgan.export.exporters._running")
    assert window.ask(state) == before
    assert len(list(tmp_path.glob("adjusted_bricks_Color*.png"))) == 1


def start_long_bake(window, clicks=1):
    """The engine's process and its folder."""
    window.ask("[setattr(bpy.context.scene.texgan, side, 4096) for side in ('width', 'height')]")
    window.point(*window.find("generate"))
    window.send("click", "--repeat", clicks, "--delay", 30, 1)
    window.wait_for("material().name == 'TexGAN preview'")
    (engine,) = psutil.Process(window.ask("__import__('os').getpid()")).children()
    return engine, Path(window.ask("texgan.tasks.background.running['bake'].folder"))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_job_outlives_its_object_but_not_its_file_or_blender(window, tmp_path):
    blend = str(tmp_path / "cube.blend")
    window.ask(f"bpy.ops.wm.save_as_mainfile(filepath={blend!r})")

    window.ask("bpy.ops.texgan.set_size(side=1024)")
    window.click(*window.find("generate"))
    window.ask("bpy.data.objects.remove(bpy.data.objects['Cube'])")
    window.wait_for("not texgan.tasks.background.running")
    assert window.ask("[m.name for m in bpy.data.materials if m.texgan.model]") == ["Bricks"]

    def reopen():
        window.ask(f"bpy.ops.wm.open_mainfile(filepath={blend!r})")
        window.open_tab()

    reopen()
    engine, folder = start_long_bake(window, clicks=2)
    reopen()
    assert has_ended(engine)
    assert not folder.exists()
    assert window.ask("material().name, len(texgan.tasks.background.running)") == ["Material", 0]

    engine, folder = start_long_bake(window)
    window.ask("bpy.app.timers.register(lambda: bpy.ops.wm.quit_blender() and None, first_interval=0.1)")
    wait_until(lambda: has_ended(engine) and not folder.exists(), "the engine to end")


def test_a_terrain_is_brushed_with_the_mouse_and_the_stroke_undone(window):
    def settled(strokes):
        window.wait_for(f"len(json.loads(bpy.context.object.texgan.job)['strokes']) == {strokes}")
        window.wait_for(f"len(texgan.terrain.live.current._state.job.strokes) == {strokes}")
        window.wait_for(
            "texgan.terrain.live.current.finished and not texgan.terrain.live.current.canvas.stale"
        )
        image = "texgan.terrain.land.images_of(bpy.context.object)['height']"
        return window.ask(f"texgan.data.images.pixels_of({image})[::8, ::8, 0].ravel().tolist()")

    window.ask("setattr(bpy.context.scene.texgan_terrain, 'model', 'alpine')")
    window.ask("[setattr(bpy.context.scene.texgan_terrain, side, 384) for side in ('width', 'height')]")
    window.ask("show_only('Terrain')")
    window.click(*FIRST_PANEL)
    generate = window.find("generate_terrain", near=450)
    window.click(*generate)
    window.ask("setattr(view().spaces.active.shading, 'type', 'SOLID')")
    before = settled(0)

    window.ask("setattr(bpy.context.scene.texgan_terrain, 'tool', 'raise')")
    window.click(*window.find("brush", near=generate[1] + 70))
    window.point(560, 400)
    window.send("mousedown", 1)
    window.point(480, 420)
    assert settled(1) != pytest.approx(before, abs=0.005)  # while the button is still down
    window.send("mouseup", 1)
    window.settle()

    window.send("key", "Escape", "ctrl+z")
    assert settled(0) == pytest.approx(before, abs=1e-4)


def test_a_scan_is_made_while_the_window_lives_and_comes_onto_the_selection(window, wall_set):
    window.ask("[setattr(bpy.context.scene.texgan, side, 256) for side in ('width', 'height')]")
    assert window.ask(f"[*bpy.ops.texgan.scan(directory={str(wall_set)!r})]") == ["FINISHED"]
    assert window.ask("'scan' in texgan.tasks.background.running")
    window.wait_for("material().name == 'Wall'")
    assert "level courses" in window.ask("texgan.tasks.background.news['scan']")
