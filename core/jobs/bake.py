"""Baking: model -> field -> decoder -> maps -> files."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.arrays import Maps
from ..base.plane import Window
from ..base.progress import Notify, Report, ignore
from ..base.records import to_record
from ..export.engines import gltf
from ..export.writers.drafts import open_drafts
from ..export.writers.overview import Overview, factor_for
from ..export.writers.stream import Packed, Stream
from ..inference.surface import Surface
from ..model.library import load_model
from ..model.model import Model
from .chunks import Made, Packer
from .cluster import made_on
from .companions import MESHED, write_layers, write_previews, write_scenes
from .job import MAX_PREVIEW, Job
from .plan import name_of, plan, settled
from .record import import_settings_of, write_record
from .terrain import TerrainJob


@dataclass(frozen=True)
class Baked:
    files: dict[str, Path]  # by map name; in a set, with the tile's or the variant's label after it
    record: Path
    backend: str  # that finished the job, in words


def bake(
    job: Job, report: Report = ignore, notify: Notify = ignore, *, scheduler: str | None = None
) -> Baked:
    """Write the maps of a `BakeJob` or a `TerrainJob`, here or with the Dask cluster at `scheduler`.

    If anything fails, or `report` raises, earlier files stay as they were, and the same job resumes.
    """
    model = load_model(job.model)
    work = settled(job, model, notify)
    surface = (replace(work, backend="numpy", device="cpu") if scheduler else work).surface(model, notify)
    name = name_of(job, model)
    parts, record = plan(work, surface, name), Path(job.out).expanduser() / f"{name}.json"
    sheets = [sheet for part in parts for sheet in part.sheets]
    with open_drafts(record, _key(work, model), sheets, surface.chunk, notify) as drafts:
        if drafts.chunk < surface.chunk and not scheduler:  # the bake began when less memory was free
            surface = replace(work, chunk=drafts.chunk).surface(model, notify)
        stream = Stream(sheets, drafts, drafts.chunk)
        if stream.top > stream.area.top:
            notify(f"Going on from row {stream.top - stream.area.top} of an unfinished bake.")
        side, names = _overviewed(work, surface)
        exact = bool(job.origin or job.window or (work.window and job.wrap != "none"))
        packings = tuple(stream.packings.values())
        packer = Packer(packings, stream.area, factor_for(stream.area, side), names, exact)
        overview = Overview(
            drafts.folder, stream.area, packer.factor, {key: surface.depths[key] for key in names}
        )
        made = (
            made_on(scheduler, work, model, packer, stream.chunks())
            if scheduler
            else packer.made(surface, stream.chunks())
        )
        stream.write(_watched(made, stream, overview, report))
        small: Maps = overview.maps() if names else {}
        files = {key + part.label: path for part in parts for key, path in part.files.items()}
        settings = import_settings_of(work, surface, parts[0].window)
        with drafts.publishing():
            files |= write_scenes(work, model, surface, parts, small, record)
            files |= write_previews(work, small, record)
            textures, tilings = write_layers(work, surface, record)
            files, settings = files | textures, settings | tilings
            write_record(record, job, model.info, surface, files, settings)
    if settings and job.preset != "none":
        notify("Import it with: " + "; ".join(f"{label}: {value}" for label, value in settings.items()))
    return Baked(files, record, f"the cluster at {scheduler}" if scheduler else surface.backend)


def _watched(
    chunks: Iterable[Made], stream: Stream, overview: Overview, report: Report
) -> Iterator[tuple[Window, Packed]]:
    done = (stream.top - stream.area.top) * stream.area.width
    for made in chunks:
        if made.sums:
            overview.add(made.window, made.sums)
        yield made.window, made.packed
        done += made.window.area
        report(done / stream.area.area)


def _overviewed(job: Job, surface: Surface) -> tuple[int, tuple[str, ...]]:
    """The side of the shrunk copy that the job needs, and its maps."""
    if job.preview:
        return job.preview, tuple(name for name in surface.map_names if name not in ("cluster", "control"))
    if job.preset != "gltf" or not isinstance(job, TerrainJob):
        return 1, ()
    width, height = job.window or job.size
    finer = 2 * max(gltf.mesh_shape(height, width, job.triangles))  # it shrinks by whole factors only
    return min(MAX_PREVIEW, finer), tuple(name for name in MESHED if name in surface.map_names)


def _key(job: Job, model: Model) -> str:
    digest = hashlib.sha256(
        json.dumps([to_record(replace(job, out=Path(), chunk=None)), to_record(model.info)]).encode()
    )
    for array in model.weights.values():
        digest.update(array.tobytes())
    if job.picture:
        with job.picture.expanduser().open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
