"""Scanning: files -> exemplar -> model -> its file and thumbnail."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ....base.errors import TexganError
from ....base.files import check_writable, reading
from ....base.grids import shrunk
from ....base.previews import write_preview
from ....base.progress import Notify, Report, ignore
from ....export.writers.png import save_png
from ....model.checks import check_info
from ....model.file import write_model
from ....model.library import find_model, load_model
from ....model.model import Model
from ....readers.exemplar.archives import unpacked
from ....readers.exemplar.sources import Source, find_sources
from ...relief.maps import with_estimates
from ...traits.scan import with_scan_traits
from .describe import model_of
from .job import ScanJob
from .layout import check_generator
from .prepare import prepare

_THUMBNAIL = 256


def make_scan(job: ScanJob, report: Report = ignore, notify: Notify = ignore) -> Model:
    """Make a model that lays the job's picture in pieces, and write it to `job.out` with a thumbnail."""
    others = (job.mask, find_model(job.layout) if job.layout else None)
    with reading([*job.exemplars, *filter(None, others)]):
        return _make_scan(job, report, notify)


def _make_scan(job: ScanJob, report: Report, notify: Notify) -> Model:
    check_writable(job.out)
    generator = load_model(job.layout) if job.layout else None
    if generator:
        check_generator(generator)
    with unpacked(job.exemplars) as paths:
        source = only_source(find_sources(paths))
        exemplar = prepare(job, source, notify)
    report(0.4)
    if "height" not in exemplar.maps:
        delight = not (source.is_set or job.keep_lighting)
        exemplar = with_estimates(exemplar, job, delight=delight, device=job.device, notify=notify)
        notify(f"{exemplar.name}: {', '.join(exemplar.estimated)} are estimated from the colour.")
    report(0.55)
    made = model_of(exemplar, generator, notify)
    model = Model(job.out.stem, replace(made.info, metres=job.metres, credit=job.credit), made.weights)
    model = with_scan_traits(model)
    check_info(model.info)
    report(0.75)
    write_model(job.out, model)
    try:
        write_preview(job.out, partial(_write_thumbnail, model))
    except TexganError as error:
        notify(f"The model has no preview. {error}")
    report(1)
    return model


def only_source(sources: list[Source]) -> Source:
    if len(sources) > 1:
        names = ", ".join(source.name for source in sources[:5]) + ", ..." * (len(sources) > 5)
        raise TexganError(
            f"A scan is of one picture or set, and these are {len(sources)}: {names}. Give one of them."
        )
    return sources[0]


def _write_thumbnail(model: Model, path: Path) -> None:
    colour = model.weights["scan.color"]
    side = min(colour.shape[1:])
    square = shrunk(colour[:, :side, :side], max(1, side // _THUMBNAIL))
    save_png(path, square.transpose(1, 2, 0) / np.float32(255))
