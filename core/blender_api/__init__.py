"""What the add-on uses of the engine inside Blender's own process. It needs only NumPy."""

from ..base.errors import TexganError
from ..base.files import check_writable, replacing, safe_name, write_text
from ..base.plane import Window
from ..base.records import from_record, to_record
from ..base.versions import check_version
from ..cli.environment import is_orphaned, ready_python
from ..export.writers.png import save_png
from ..inference.backends.cards.history import mark_killed_on_purpose
from ..inference.field.blend import MAX_CELLS, Blend
from ..inference.field.looks import RANDOM
from ..inference.field.variants import MAX_VARIANTS, atlas_shape
from ..inference.surface import MIN_SIDE
from ..jobs.batch import read_batch
from ..jobs.job import Job
from ..jobs.material import BakeJob
from ..jobs.ready_maps import write_maps
from ..jobs.record import write_job
from ..jobs.terrain import TerrainJob
from ..maps.colour import to_srgb
from ..maps.kinds import KINDS, depth_of
from ..material.adjust import formulas
from ..material.adjust.adjustments import SLIDERS, Adjustments
from ..model import library
from ..model.checks import MAX_TRAITS
from ..model.file import read_info
from ..model.model import ModelInfo
from ..readers.pictures import read_picture, read_sketch
from ..train.job import TrainJob
from . import baking, learn, terrain

__all__ = [
    "KINDS",
    "MAX_CELLS",
    "MAX_TRAITS",
    "MAX_VARIANTS",
    "MIN_SIDE",
    "RANDOM",
    "SLIDERS",
    "Adjustments",
    "BakeJob",
    "Blend",
    "Job",
    "ModelInfo",
    "TerrainJob",
    "TexganError",
    "TrainJob",
    "Window",
    "atlas_shape",
    "baking",
    "check_version",
    "check_writable",
    "depth_of",
    "formulas",
    "from_record",
    "is_orphaned",
    "learn",
    "library",
    "mark_killed_on_purpose",
    "read_batch",
    "read_info",
    "read_picture",
    "read_sketch",
    "ready_python",
    "replacing",
    "safe_name",
    "save_png",
    "terrain",
    "to_record",
    "to_srgb",
    "write_job",
    "write_maps",
    "write_text",
]
