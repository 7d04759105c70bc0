"""Pick corners: dragging a rectangle of the photo's surface into place, in the image editor."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..data import images
from ..engine import api
from ..interface.operating import Operator
from ..learn.source import source_of

_REACH = 24  # pixels of the screen, within which a corner is grabbed where it is
_CELLS = 4  # of the grid that shows the perspective, along a side
_COLOURS = {True: (1.0, 0.75, 0.1, 1.0), False: (1.0, 0.15, 0.1, 1.0)}  # by whether it can be a rectangle
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "HOME", "NUMPAD", "MOUSEMOVE")


def source_key(chosen: Any) -> str:
    """Names the chosen picture, so that its corners are never used on another."""
    if chosen.source == "IMAGE":
        return f"image {chosen.source_image.name}" if chosen.source_image else ""
    return str(chosen.source_path)


def has_corners(scene: Any) -> bool:
    return bool(scene.texgan_scan.corners_of) and scene.texgan_scan.corners_of == source_key(scene.texgan)


def corners_in_pixels(scene: Any, source: Path) -> Any:
    """As a scan's job takes them, or None. Blender shows a file without its EXIF rotation."""
    if not has_corners(scene):
        return None
    options = scene.texgan_scan
    places = np.reshape(options.corners, (4, 2)) * (1, -1) + (0, 1)
    return tuple(map(tuple, api.learn.upright_places(source, places, tuple(options.corners_size)).tolist()))


def _image_of(chosen: Any) -> Any:
    if chosen.source == "IMAGE" and chosen.source_image:
        return chosen.source_image
    path = source_of(chosen, Path())
    if path.is_dir() or path.suffix.lower() == ".zip":
        raise api.TexganError("Corners are picked on a single photo. Choose one under From your picture.")
    shown = (image for image in bpy.data.images if Path(bpy.path.abspath(image.filepath)) == path)
    return next(shown, None) or images.open_picture(path)


class PickCorners(Operator):
    bl_idname = "texgan.pick_corners"
    bl_label = "Pick corners"
    bl_description = (
        "Drag four corners onto a rectangle of the photo's surface, which is then seen from the front "
        "in its true proportions"
    )
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        raise api.TexganError("Corners are dragged in a window. A script sets `scene.texgan_scan.corners`.")

    def invoke(self, context: Any, _: Any) -> set[Any]:
        try:
            self._image = _image_of(context.scene.texgan)
        except api.TexganError as error:
            return self.fail(error)
        if not context.area or not all(self._image.size):
            return self.fail("There is no picture to pick corners on. Choose one under From your picture.")
        start = (0.2, 0.8, 0.8, 0.8, 0.8, 0.2, 0.2, 0.2)
        self._corners = np.reshape(
            context.scene.texgan_scan.corners if has_corners(context.scene) else start, (4, 2)
        )
        self._dragged: int | None = None
        self._offset = np.zeros(2)
        self._area, self._editor = context.area, context.area.ui_type  # it is borrowed, and given back
        self._area.ui_type = "IMAGE_EDITOR"
        self._shown_before, self._area.spaces.active.image = self._area.spaces.active.image, self._image
        self._region = next(region for region in self._area.regions if region.type == "WINDOW")
        self._drawing = bpy.types.SpaceImageEditor.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")
        self._timer = context.window_manager.event_timer_add(0.1, window=context.window)
        context.window_manager.modal_handler_add(self)
        self._describe()
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        if self._timer and event.type == "TIMER":  # only now has the editor a size to fit the picture to
            context.window_manager.event_timer_remove(self._timer)
            self._timer = None
            with context.temp_override(area=self._area, region=self._region):
                bpy.ops.image.view_all(fit_view=True)
        mouse = np.array([event.mouse_x - self._region.x, event.mouse_y - self._region.y], float)
        if event.type in ("ESC", "RIGHTMOUSE") and event.value == "PRESS":
            self.cancel(context)
            return {"CANCELLED"}
        if event.type in ("RET", "NUMPAD_ENTER", "SPACE") and event.value == "PRESS" and self._view():
            options = context.scene.texgan_scan
            options.corners = self._corners.ravel()
            options.corners_size = self._image.size
            options.corners_of = source_key(context.scene.texgan)
            self.cancel(context)
            return {"FINISHED"}
        if event.type == "LEFTMOUSE":
            self._dragged = self._grab(mouse) if event.value == "PRESS" else None
        elif self._dragged is None or event.type != "MOUSEMOVE":
            return {"PASS_THROUGH" if event.type.startswith(_NAVIGATION) else "RUNNING_MODAL"}
        if self._dragged is not None:
            place = self._region.view2d.region_to_view(*(mouse + self._offset))
            self._corners[self._dragged] = np.clip(place, 0, 1)
            self._describe()
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        if self._timer:
            context.window_manager.event_timer_remove(self._timer)
        bpy.types.SpaceImageEditor.draw_handler_remove(self._drawing, "WINDOW")
        self._area.header_text_set(None)
        if self._area.type == "IMAGE_EDITOR":
            self._area.spaces.active.image = self._shown_before
            self._area.ui_type = self._editor

    def _grab(self, mouse: Any) -> int | None:
        """The nearest corner. One that is not near jumps to the mouse."""
        if not (0 <= mouse[0] < self._region.width and 0 <= mouse[1] < self._region.height):
            return None
        offsets = self._on_screen(self._corners) - mouse
        nearest = int(np.hypot(*offsets.T).argmin())
        self._offset = offsets[nearest] * (np.hypot(*offsets[nearest]) < _REACH)
        return nearest

    def _on_screen(self, places: Any) -> Any:
        return np.array([self._region.view2d.view_to_region(*place, clip=False) for place in places], float)

    def _view(self) -> Any:
        """None if no rectangle looks like this."""
        width, height = self._image.size
        pixels = (self._corners * (1, -1) + (0, 1)) * (width, height)
        return api.learn.View.through(pixels, (height, width)) if api.learn.is_clockwise(pixels) else None

    def _describe(self) -> None:
        view = self._view()
        state = f"It is {view.aspect:.2f} times as wide as high." if view else "No rectangle looks like this."
        self._area.header_text_set(f"Drag the corners onto a rectangle. {state} Enter keeps it, Esc cancels.")
        self._area.tag_redraw()

    def _draw(self) -> None:
        import gpu  # which has nothing to draw on in the background
        from gpu_extras.batch import batch_for_shader

        if bpy.context.area != self._area:
            return
        corners = self._on_screen(self._corners)
        is_valid = bool(self._view())
        handle = 7 * bpy.context.preferences.system.ui_scale * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        outlines = [corners, *(corner + handle for corner in corners)]
        lines = [np.stack([points, np.roll(points, 1, 0)], 1).reshape(-1, 2) for points in outlines]
        if is_valid:
            shares = np.arange(1, _CELLS) / _CELLS
            ends = [(*end, 1) for at in shares for end in ((at, 0), (at, 1), (0, at), (1, at))]
            grid = ends @ api.learn.homography(corners).T
            lines.append(grid[:, :2] / grid[:, 2:])
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        batch = batch_for_shader(shader, "LINES", {"pos": [(x, y, 0) for x, y in np.vstack(lines).tolist()]})
        gpu.state.blend_set("ALPHA")
        shader.uniform_float("viewportSize", (self._region.width, self._region.height))
        for width, colour in (
            (4, (0, 0, 0, 0.6)),
            (1.5, _COLOURS[is_valid]),
        ):  # so that it shows on any photo
            shader.uniform_float("lineWidth", width)
            shader.uniform_float("color", colour)
            batch.draw(shader)
        gpu.state.blend_set("NONE")


class ClearCorners(Operator):
    bl_idname = "texgan.clear_corners"
    bl_label = "Clear corners"
    bl_description = "Use the whole picture again"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        context.scene.texgan_scan.corners_of = ""


CLASSES = (PickCorners, ClearCorners)
