"""The panel of sliders, which appears under the material's once there is one."""

import bpy

from ..engine import api
from ..interface.sidebar import Section
from ..material import record
from . import sliders


def _adjust(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    material = record.active_material(context)
    column = layout.column(align=True)
    for name in api.SLIDERS:
        if name == "tint":
            column.row(align=True).prop(material.texgan_adjust, name)
        elif name not in sliders.LAYING or material.texgan.placement != "BAKED":
            column.prop(material.texgan_adjust, name)
    layout.operator("texgan.reset_adjustments", icon="LOOP_BACK")


SECTIONS = (Section(_adjust, "Adjust", lambda context: bool(record.active_material(context))),)
