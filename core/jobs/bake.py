"""Baking: model -> field -> decoder -> maps -> files."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..base.arrays import Maps
from ..base.files import reading
from ..base.plane import Window
from ..base.previews import write_preview
from ..base.progress import Notify, Report, ignore
from ..base.records import to_record
from ..export.writers.drafts import open_drafts
from ..export.writers.overview import Overview, factor_for
from ..export.writers.png import write_png
from ..export.writers.stream import Packed, Stream
from ..inference.surface import Surface
from ..maps.kinds import ALL_KINDS
from ..model.library import find_model, load_model
from ..model.model import Model
from .chunks import Made, Packer
from .cluster import made_on
from .exports.export import Export
from .job import Job
from .record import write_record

_NOT_PICTURES = ("cluster", "control")


@dataclass(frozen=True)
class Baked:
    files: dict[str, Path]  # by map name; in a set, with the tile's or the variant's label after it
    record: Path
    backend: str  # that finished the job, in words
    on_card: bool = False  # whether that was this machine's graphics card


def bake(
    job: Job, report: Report = ignore, notify: Notify = ignore, *, scheduler: str | None = None
) -> Baked:
    """Write the maps of a `BakeJob` or a `TerrainJob`, here or with the Dask cluster at `scheduler`.

    If anything fails, or `report` raises, earlier files stay as they were, and the same job resumes.
    """
    with reading(path.expanduser() for path in (find_model(job.model), *job.files)):
        export = job.export(load_model(job.model), notify)
        return _bake(job, export, report, notify, scheduler)


def _bake(
    asked: Job, export: Export[Job, Surface], report: Report, notify: Notify, scheduler: str | None
) -> Baked:
    job, model = export.job, export.model
    surface = (replace(job, backend="numpy", device="cpu") if scheduler else job).surface(model, notify)
    record = export.folder / f"{export.name}.json"
    parts = export.parts(surface)
    others = export.other_sheets(surface, parts)
    sheets = [sheet for part in parts for sheet in part.sheets] + others
    with open_drafts(record, _key(job, model), sheets, surface.chunk, notify) as drafts:
        if drafts.chunk < surface.chunk and not scheduler:  # the bake began when less memory was free
            surface = replace(job, chunk=drafts.chunk).surface(model, notify)
        stream = Stream(sheets, drafts, drafts.chunk)
        if stream.top > stream.area.top:
            notify(f"Going on from row {stream.top - stream.area.top} of an unfinished bake.")
        previewed = tuple(name for name in surface.map_names if job.preview and name not in _NOT_PICTURES)
        exact = bool(asked.origin or asked.window or (job.window and job.wrap != "none"))
        factor = factor_for(stream.area, job.preview or 1)
        packer = Packer(tuple(stream.packings.values()), stream.area, factor, previewed, exact)
        overview = Overview(
            drafts.folder, stream.area, factor, {key: surface.depths[key] for key in previewed}
        )
        made = (
            made_on(scheduler, export, packer, stream.chunks())
            if scheduler
            else packer.made(surface, export.derived_maps(surface), stream.chunks())
        )
        stream.write(_with_progress(made, stream, overview, report))
        files = {key + part.label: path for part in parts for key, path in part.files.items()}
        files |= {sheet.packing.key: sheet.path for sheet in others if not sheet.scratch}
        with drafts.publishing():
            companions = export.write_companions(surface, parts, drafts.rasters(), notify)
            files |= companions.files
            if previewed:
                files |= _write_previews(overview.maps(), record)
            write_record(record, asked, model.info, surface, files, companions.facts)
    backend = f"the cluster at {scheduler}" if scheduler else surface.backend
    return Baked(files, record, backend, surface.on_card)


def _with_progress(
    chunks: Iterable[Made], stream: Stream, overview: Overview, report: Report
) -> Iterator[tuple[Window, Packed]]:
    done = (stream.top - stream.area.top) * stream.area.width
    for made in chunks:
        if made.sums:
            overview.add(made.window, made.sums)
        yield made.window, made.packed
        done += made.window.area
        report(done / stream.area.area)


def _write_previews(small: Maps, record: Path) -> dict[str, Path]:
    return {
        f"preview_{name}": write_preview(
            record.with_name(f"{record.stem}_preview_{ALL_KINDS[name].suffix}.png"),
            partial(write_png, picture=values, bits=ALL_KINDS[name].bits),
        )
        for name, values in small.items()
    }


def _key(job: Job, model: Model) -> str:
    """A digest of everything that decides the pixels, so that only the same bake resumes."""
    digest = hashlib.sha256(
        json.dumps([to_record(replace(job, out=Path(), chunk=None)), to_record(model.info)]).encode()
    )
    for array in model.weights.values():
        digest.update(array.tobytes())
    for picture in job.pictures:
        with suppress(OSError), picture.expanduser().open("rb") as file:  # its reader reports a missing one
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
