"""`blender -b -P build.py`: bake a job file into maps, a .blend of assets and a contact sheet."""

import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ..adjust import sliders
from ..data import images
from ..engine import api
from ..material import jobs, materials
from ..material.record import AnyJob
from ..tasks import preferences
from ..tasks.client import Task
from ..terrain import guides, land, layers, shading
from . import handover, studio

USER_ERROR = 2
_MOST_ON_SHEET = 100


def _bake(job: AnyJob) -> tuple[api.ModelInfo, dict[str, str]]:
    """Returns the model's facts, and the files by map."""
    info = api.read_info(api.library.find_model(job.model))
    with closing(Task()) as task:
        task.start_bake(preferences.torch_python(), materials.shown(job))
        for event in task.follow():
            if event["event"] == "note":
                print(event["text"])
    assert task.result is not None
    return info, task.result["files"]


def _mark(asset: Any, job: api.Job, info: api.ModelInfo) -> Any:
    asset.asset_mark()
    asset.asset_data.description = f"{asset.texgan.model}, seed {job.seed}. {info.credit}".strip()
    asset.asset_data.tags.new("TexGAN")
    return asset


def _open_trait_map(path: Path) -> Any:
    if path.suffix == ".npy":
        return images.open_guide(path)
    image = images.open_picture(path)
    image.colorspace_settings.is_data = True
    return image


def bake_material(job: api.BakeJob, extent: float) -> Any:
    """Bake the job to its folder, and make a material that reads the files from there."""
    mask = images.open_guide(job.picture) if job.picture else None
    trait_maps = {name: _open_trait_map(path) for name, path in job.traits.items() if isinstance(path, Path)}
    # Blender's Python reads few formats, so the engine gets the pictures as Blender has read them.
    job = jobs.with_pictures(job, mask, trait_maps, job.out / job.name)
    info, files = _bake(job)
    material = materials.new_material(job.name)
    if job.adjust.changed_maps:  # the sliders need the maps as they were before
        with tempfile.TemporaryDirectory() as folder:
            _, files = _bake(replace(job, out=Path(folder), adjust=api.Adjustments()))
            maps = materials.load_maps(files, pack=True)
    else:
        maps = materials.load_maps(files, pack=False)
    materials.fill(material, job, info, maps, extent)
    sliders.show(material, job.adjust)
    materials.keep_pictures(material, mask, trait_maps)
    return _mark(material, job, info)


def bake_terrain(job: api.TerrainJob) -> Any:
    """Bake the job to its folder, with a render, and make a terrain that reads the files from there."""
    guide = guides.open_guide(job.picture) if job.picture else None
    if guide:
        job = guides.with_scale(job, guide, api.read_info(api.library.find_model(job.model)))
        job = job.with_picture(images.save_for_engine(guide, job.out / f"{job.name}_source.npy"))
    info, files = _bake(job)
    obj = land.build(None, job.name, job, info, materials.load_maps(files, pack=False, names=shading.MAPS))
    obj.texgan.guide = guide
    layers.fill(obj)
    studio.render_terrain(obj, job.out / f"{job.name}_render.jpg")
    return _mark(obj, job, info)


def run_batch(job_file: Path) -> int:
    """The exit status: 0 only if every job was baked."""
    faults = []
    made = []
    try:
        batch = api.read_batch(job_file)
        api.check_writable(batch.out / "materials.blend")
        faults += batch.faults
        for number, job in enumerate(batch.jobs, 1):
            print(f"[{number}/{len(batch.jobs)}] {job.name}", flush=True)
            try:
                if isinstance(job, api.TerrainJob):
                    made.append(bake_terrain(job))
                elif isinstance(job, api.BakeJob):
                    made.append(bake_material(job, studio.TILE_EXTENT["sphere"]))
            except api.TexganError as error:
                faults.append(f"{job.name}: {error}")
        if made:
            _publish(made, batch.out)
    except api.TexganError as error:
        faults.append(str(error))
    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    return USER_ERROR if faults else 0


def _publish(made: list[Any], folder: Path) -> None:
    stored = {*made, *(child for asset in made for child in getattr(asset, "children", ()))}
    if on_sheet := [asset for asset in made if isinstance(asset, bpy.types.Material)][:_MOST_ON_SHEET]:
        stored.add(studio.render_sheet(on_sheet, folder / "contact_sheet.png"))
        _give_previews(on_sheet, folder / "contact_sheet.png")
    handover.pack()
    with api.replacing(folder / "materials.blend") as draft:
        bpy.data.libraries.write(str(draft), stored, path_remap="RELATIVE_ALL", compress=True)
    print(f"{len(made)} bakes, and materials.blend with their assets, are in {folder}")


def _give_previews(assets: list[Any], sheet: Path) -> None:
    """Blender renders none without a window, so they are cut from the contact sheet."""
    pixels = images.pixels_of(images.open_picture(sheet))
    side = studio.CELL
    for asset, cell in zip(assets, api.Window(0, 0, *pixels.shape[:2]).chunks(side, side), strict=False):
        preview = asset.preview_ensure()
        preview.image_size = (side // 2, side // 2)
        preview.image_pixels_float.foreach_set(
            pixels[cell.top : cell.bottom, cell.left : cell.right][::-2, ::2].ravel()
        )
