"""Where the terrain's panels stand in the sidebar."""

from ..interface.sidebar import Section, panels
from . import land, record
from .panels import edit, layers, more, terrain

_EDIT = Section(edit, "Edit", lambda context: record.is_terrain(context.object), folded=False)
_LAYERS = Section(layers, "Layers", lambda context: land.has_layers(context.object))

CLASSES = panels(
    Section(terrain, "Terrain", parts=(_EDIT, _LAYERS, Section(more, "Water and more"))), 20, ("VIEW_3D",)
)
