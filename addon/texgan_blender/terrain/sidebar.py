"""Where the terrain's panels stand in the sidebar."""

from ..interface.sidebar import Section, panels
from . import record
from .panels import edit, more, terrain

_EDIT = Section(edit, "Edit", lambda context: record.is_terrain(context.object), folded=False)

CLASSES = panels(Section(terrain, "Terrain", parts=(_EDIT, Section(more, "More"))), 20, ("VIEW_3D",))
