"""The Bake to UVs operator. From the panel it shows its progress and takes Esc; a script waits for it."""

from collections.abc import Generator
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ..data import modes
from ..data.units import metres_per_unit
from ..engine import api
from ..interface.operating import Operator
from ..material import targets
from . import result
from .pipeline import Bake
from .scratch import Scratch
from .target import Options, Target

_NAVIGATION = {"MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM", "MOUSEMOVE"}


class BakeToUVs(Operator):
    bl_idname = "texgan.bake_to_uvs"
    bl_label = "Bake to UVs"
    bl_description = (
        "Turn the selected objects' TexGAN materials into one plain set of maps each, on the object's "
        "own unwrap, which any exporter and engine takes"
    )
    bl_options = {"UNDO"}

    size: IntProperty(
        name="Size",
        description="The maps' side. 0 keeps the material's sharpness, up to 4096",
        min=0,
        max=8192,
        subtype="PIXEL",
    )
    unique: BoolProperty(
        name="Unique",
        description="Generate new texture for the whole surface, so that nothing repeats and its traits "
        "follow the shape, and add the mesh's own occlusion",
        options={"SKIP_SAVE"},
    )
    density: FloatProperty(
        name="Pixels a metre",
        description="The least texel density. What one map cannot hold goes onto UDIM tiles. 0 uses one map",
        min=0,
        max=100_000,
        soft_max=2048,
        precision=0,
        step=6400,
        options={"SKIP_SAVE"},
    )
    unwrap: EnumProperty(
        name="Unwrap",
        description="The UV map that the maps lie on",
        items=[
            ("AUTO", "Automatic", "One of yours, unless all overlap or would be very blurry"),
            ("OWN", "Mine", "One of yours that has no overlaps"),
            ("NEW", "New", "A new one, packed tightly. Yours stay"),
        ],
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: bpy.types.Context, _: Any) -> set[Any]:
        self._is_interactive = True
        return set(context.window_manager.invoke_props_dialog(self))

    def execute(self, context: bpy.types.Context) -> set[Any]:
        if not getattr(self, "_is_interactive", False):
            return super().execute(context)
        self._running = self._steps()
        self._timer = context.window_manager.event_timer_add(0.05, window=context.window)
        context.window_manager.modal_handler_add(self)
        context.window_manager.progress_begin(0, 100)
        return {"RUNNING_MODAL"}

    def run(self, _: Any) -> None:
        for _ in self._steps():
            pass

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        """Only the view may move meanwhile: an edit or an undo would pull the data from under the bake."""
        if event.type == "ESC":
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH" if event.type in _NAVIGATION else "RUNNING_MODAL"}
        try:
            done = next(self._running, None)
        except Exception as error:
            self.cancel(context)
            if isinstance(error, api.TexganError):
                return self.fail(error)
            raise
        if done is None:
            self.cancel(context)
            return {"FINISHED"}
        context.window_manager.progress_update(round(100 * done))
        context.workspace.status_text_set(f"Baking to UVs: {done:.0%}. Esc cancels.")
        return {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender also calls this when it loads another file, or quits."""
        self._running.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        if context.workspace:
            context.workspace.status_text_set(None)

    def _steps(self) -> Generator[float, None, None]:
        """Yields the share that is done. No object changes before all are baked."""
        context = bpy.context
        options = self._options()
        objects = [obj for obj in targets.selected_surfaces(context) if obj.type == "MESH"]
        with modes.object_mode(context), Scratch() as scratch:
            bakes = []
            for obj in objects:
                yield 0.0
                if (target := Target(context, obj, options, scratch)).mixtures:
                    bakes.append(Bake(context, target, scratch))
            if not bakes:
                raise api.TexganError(
                    "Select a mesh that has a TexGAN material on some of its faces. "
                    "Convert curves and text first, and realize instances."
                )
            for number, bake in enumerate(bakes):
                yield from ((number + done) / len(bakes) for done in bake.steps())
            said = [result.apply(bake, scratch) for bake in bakes]
        for bake, lines in zip(bakes, said, strict=True):  # once no scratch copy counts as their user
            lines += map(result.keep, bake.target.sources)
        more = [f"{len(said) - 1} more objects are baked too."] * (len(said) > 2)
        self.tell("export", said[0] + (more or [line for lines in said[1:] for line in lines]))

    def _options(self) -> Options:
        scene = bpy.context.scene
        if not hasattr(scene, "cycles"):
            raise api.TexganError("Baking needs Cycles. Switch it on under Preferences > Add-ons.")
        if 0 < self.size < api.MIN_SIDE:
            raise api.TexganError(f"The size {self.size} is too small. Give {api.MIN_SIDE} or more, or 0.")
        return Options(self.size, self.density * metres_per_unit(scene), self.unwrap, self.unique)


CLASSES = (BakeToUVs,)
