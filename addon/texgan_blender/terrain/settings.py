"""The settings of the terrain panel, which a .blend stores on the scene."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..engine import api
from ..material import settings
from ..models import gallery
from . import record, units

_SIDE_TEXT = "With a model of real scale, more pixels make the same land sharper. With others they cover more"


def _set_model(chosen: Any, number: int) -> None:
    chosen.model_name = gallery.name_of(number)


def _pixel_metres(chosen: Any) -> float:
    """The size of a pixel of the active terrain, or else of the one that the panel describes."""
    obj = bpy.context.object
    job = record.job_of(obj) if record.is_terrain(obj) else record.job_from(chosen)
    return record.measures_of(job, gallery.entries()[job.model].info).pixel


def _set_reach(chosen: Any, metres: float) -> None:
    chosen.radius = metres / _pixel_metres(chosen)


def _clusters(chosen: Any, context: bpy.types.Context) -> list[gallery.Item]:
    obj = context.object if context else None
    return gallery.cluster_items(obj.texgan.model if record.is_terrain(obj) else record.entry_of(chosen).name)


class TerrainSettings(bpy.types.PropertyGroup):
    model_name: StringProperty(options={"HIDDEN"})
    offered: gallery.picker(terrain=True)
    model: EnumProperty(
        name="Model",
        description="The kind of terrain",
        items=lambda _, __: gallery.model_items(terrain=True),
        get=lambda self: gallery.number_of(record.entry_of(self).name),
        set=_set_model,
    )
    guide: PointerProperty(
        name="Guide",
        description="A rough sketch to follow. Without one, the land is random",
        type=bpy.types.Image,
    )
    width: settings.side_property("Width", _SIDE_TEXT)
    height: settings.side_property("Height", _SIDE_TEXT)
    seed: IntProperty(name="Seed", description="Another seed gives other land on the same guide", min=0)
    follow: FloatProperty(
        name="Follow guide",
        description="How closely the guide is followed",
        default=api.terrain.FOLLOW,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    wrap_x: BoolProperty(name="X", description="The west and east edges meet without a seam")
    wrap_y: BoolProperty(name="Y", description="The north and south edges meet without a seam")
    rounds: IntProperty(
        name="Refinement",
        description="How often tiles are swapped for ones that join better",
        default=api.terrain.ROUNDS,
        min=0,
        max=api.terrain.MAX_ROUNDS,
    )
    metres: FloatProperty(name="Real width", description="In metres", min=0, max=1e9)
    metres_shown: units.shown_length(
        "metres", "Real width", "The terrain's width in the world. 0 is the model's own"
    )
    relief: FloatProperty(name="Relief", description="In metres", min=0, max=api.terrain.MOST_RELIEF)
    relief_shown: units.shown_length(
        "relief",
        "Relief",
        "The height from the lowest point to the highest. 0 gives the slopes of the real land",
    )
    use_sea: BoolProperty(name="Sea", description="Flood the land up to a level")
    sea: FloatProperty(name="Level", description="In metres", default=100)
    sea_shown: units.shown_length("sea", "Level", "The sea's level", min=-1e9)
    drain: EnumProperty(
        name="Rivers",
        description="Whether valleys are cut so that all water reaches the edge, the sea or a lake",
        items=[
            ("auto", "Automatic", "Drain a model of real scale, and leave any other as it is"),
            ("on", "Drain", "Cut valleys so that all water reaches the edge, the sea or a lake"),
            ("off", "Leave", "Leave the heights as they are generated, with water in their hollows"),
        ],
    )
    erosion: FloatProperty(
        name="Erosion",
        description="How deeply gullies cut the slopes",
        default=api.terrain.EROSION,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    rivers: FloatProperty(
        name="Rivers",
        description="How many rivers there are. 0 leaves the land without rivers or lakes",
        default=api.terrain.RIVERS,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    use_snow_line: BoolProperty(name="Snow line", description="Set the snow line, in place of the land's own")
    snow_line: FloatProperty(name="Snow line", description="In metres", default=1200)
    snow_line_shown: units.shown_length(
        "snow_line", "Snow line", "The height above which snow lies", min=-1e9
    )
    use_tree_line: BoolProperty(name="Tree line", description="Set the tree line, in place of the land's own")
    tree_line: FloatProperty(name="Tree line", description="In metres", default=700)
    tree_line_shown: units.shown_length(
        "tree_line", "Tree line", "The height at which the woods end", min=-1e9
    )
    scatter: BoolProperty(
        name="Plants and rocks",
        description="Scatter trees, shrubs, rocks and grass by the rules of the land",
        default=True,
    )
    vertices: IntProperty(
        name="Mesh",
        description="The most vertices along the longer side. Fewer follow the brush more quickly",
        default=1024,
        min=16,
        max=4096,
    )
    triangles: IntProperty(
        name="glTF triangles",
        description="The most triangles in the mesh that the glTF preset exports",
        default=api.terrain.TRIANGLES,
        min=2,
        max=api.terrain.MOST_TRIANGLES,
    )

    tool: EnumProperty(
        name="Tool",
        description="What the brush does",
        items=[
            ("cluster", "Landform", "Paint one kind of land"),
            ("clone", "Clone", "Copy the land from where you Ctrl-clicked"),
            ("shuffle", "Shuffle", "Copy the land from around where you Ctrl-clicked, in a new order"),
            ("noise", "Noise", "Stir the land up a little"),
            (
                "interpolate",
                "Interpolate",
                "Pass from the land where the stroke starts to that where it ends",
            ),
            ("raise", "Raise", "Lift the land"),
            ("lower", "Lower", "Sink the land. A deep hollow becomes a lake"),
            ("flatten", "Flatten", "Level the land at the height where the stroke starts"),
            ("smooth", "Smooth", "Take the small forms out of the land"),
            ("river", "River", "Cut a river along the stroke, from its higher end"),
            ("road", "Road", "Grade a road along the stroke"),
            ("paint", "Layer", "Paint the layer that is chosen under Layers"),
        ],
    )
    cluster: EnumProperty(name="Kind", description="The kind of land to paint", items=_clusters)
    radius: FloatProperty(
        name="Radius",
        description="Of the brush, in the map's pixels",
        default=64,
        min=0.01,
        max=4096,
        precision=0,
        step=400,
        subtype="PIXEL",
    )
    reach: FloatProperty(
        name="Radius",
        description="In metres",
        min=0,
        get=lambda self: self.radius * _pixel_metres(self),
        set=_set_reach,
    )
    reach_shown: units.shown_length("reach", "Radius", "Of the brush, on the ground")
    path_width: FloatProperty(name="Width", description="In metres", default=12, min=0.5, max=1e5)
    path_width_shown: units.shown_length("path_width", "Width", "Of the river or the road", step=100)
    grade: FloatProperty(
        name="Greatest grade",
        description="The steepest that the road may climb",
        default=12,
        min=1,
        max=100,
        precision=0,
        subtype="PERCENTAGE",
    )
    rise: FloatProperty(name="Height", description="In metres", min=0, max=1e5)
    rise_shown: units.shown_length(
        "rise", "Height", "How far a stroke lifts or sinks the land. 0 is a quarter of the radius", step=100
    )
    amount: FloatProperty(
        name="Amount",
        description="How strongly a stroke stirs, flattens, smooths or paints",
        default=0.6,
        min=0,
        max=2,
    )
    source: FloatVectorProperty(
        name="Source",
        description="Where to clone from, as shares of the map. Ctrl-click sets it",
        size=2,
        default=(0.5, 0.5),
        min=0,
        max=1,
    )


def attach() -> None:
    bpy.types.Scene.texgan_terrain = PointerProperty(type=TerrainSettings)


def detach() -> None:
    del bpy.types.Scene.texgan_terrain


CLASSES = (TerrainSettings,)
