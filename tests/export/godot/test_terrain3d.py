"""The numbers for Terrain3D's importer are ones that it takes."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Layer, TerrainJob, Window, bake
from core.export.engines.assets import Level
from core.export.engines.godot import terrain3d


def settings_for(side, pixel, tile, notify):
    area = Window(0, 0, side, side)
    level = Level(Path(), "a", area, (), (pixel, pixel), (0, 1), {}, 2, "")
    tiles = {f"_{n}": window for n, window in enumerate(area.chunks(tile, tile))} if tile else {"": area}
    return terrain3d.import_settings(level, tiles, notify), tiles


@given(st.integers(600, 30_000), st.floats(0.01, 300), st.none() | st.integers(300, 5000))
def test_every_tile_lands_on_its_own_whole_regions(side, pixel, asked):
    notes = []
    settings, tiles = settings_for(side, pixel, asked and terrain3d.legal_tile(side, asked), notes.append)
    spacing, region = float(settings["Vertex Spacing"]), int(settings["Region Size"])
    assert 0.25 <= spacing <= 100
    assert (spacing == pytest.approx(pixel, rel=1e-5)) != any("times its size" in note for note in notes)
    shifts = set()
    for label, tile in tiles.items():
        x = int(
            settings.get(f"Import Position of {label[1:]}", settings.get("Import Position", "0,")).split(",")[
                0
            ]
        )
        first = x / spacing // region * region
        shifts.add(tile.left - first)
        assert -16 * region <= first <= 16 * region - tile.width
        assert abs(x) <= 8192 or any("reach further" in note for note in notes)
    assert len(shifts) == 1


def test_a_map_over_4096_gets_larger_regions():
    assert [settings_for(side, 1, None, print)[0]["Region Size"] for side in (4096, 4097)] == ["256", "512"]


def test_layers_come_out_at_life_size_even_if_their_texture_is_under_a_metre(tmp_path):
    layers = (Layer(metres=4), Layer(metres=0.3))
    job = TerrainJob(
        "mountains", tmp_path, (64, 64), preset="godot", layers=layers, format="r16", backend="numpy"
    )
    baked = bake(job)
    settings = json.loads(baked.record.read_text())["import"]
    assert (settings["UV Scale of ground"], settings["R16 Size"]) == ("0.5", "64 x 64")
    assert float(settings["UV Scale of loose"]) == pytest.approx(
        2 / (4 * 0.3), rel=1e-3
    )  # it is 4 x 4 copies
    assert baked.files["level_height"].name in baked.files["scene"].read_text()
