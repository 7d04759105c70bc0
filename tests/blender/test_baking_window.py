"""Bake to UVs in a real window, where it runs in steps."""

from .test_window import window  # noqa: F401, a fixture

BAKING = "any(scene.name == 'TexGAN bake' for scene in bpy.data.scenes)"


def start(window, size):  # noqa: F811
    window.point(600, 300)
    window.ask(
        f"in_window(bpy.ops.texgan.bake_to_uvs, 'INVOKE_DEFAULT', area=view(), size={size}, unique=True)"
    )
    window.settle()
    window.send("key", "Return")


def test_a_unique_bake_can_be_escaped_and_undone(window):  # noqa: F811
    window.ask(
        "setattr(bpy.data.objects['Cube'], 'scale', (0.2, 0.2, 0.2)), bpy.ops.texgan.set_size(side=128)"
    )
    window.ask("in_window(bpy.ops.texgan.generate), in_window(bpy.ops.ed.undo_push)")
    census = "bpy.data.materials.keys(), bpy.data.images.keys(), bpy.data.objects.keys(), material().name"
    before = window.ask(census)
    start(window, 1024)
    window.wait_for(BAKING)
    window.send("key", "Escape")
    window.wait_for(f"not {BAKING}")
    assert window.ask(census) == before

    start(window, 64)
    window.wait_for("material().name == 'Cube baked'")
    window.send("key", "ctrl+z")
    window.wait_for("material().name == 'Bricks'")
