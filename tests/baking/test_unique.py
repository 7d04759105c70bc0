"""The engine's part of a unique bake."""

from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from core import BakeJob, Texture, Window, load_model
from core.baking.raster import fragments
from core.baking.unique import Charts, UniqueTexture

SQUARE = np.array([[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]], float)


def charts(plane, period=0, **steering):
    return Charts(SQUARE, plane, np.zeros(2, int), np.array([period]), steering)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.tuples(*[st.integers(1, 63).map(lambda quarters: quarters / 4)] * 2))
def test_a_fan_covers_each_pixel_once(centre):
    rim = np.array([(-3, -2), (19, -1), (17.5, 18), (-0.5, 16.5)])
    fan = np.array([(centre, rim[number - 1], rim[number]) for number in range(4)])
    assert sorted(fragments(fan, 16, 16)[1]) == list(range(256))


def test_a_chart_is_a_window_of_the_plane(tmp_path):
    charts(SQUARE * (64, -64) + (5000, -100)).save(tmp_path / "charts.npz")
    made = UniqueTexture(BakeJob("pebbles", Path(), seed=3), Charts.load(tmp_path / "charts.npz")).maps(64)
    window = Texture(load_model("pebbles"), (1024, 1024), 3, wrap="none").maps(Window(-164, 5000, 64, 64))
    assert abs(made["color"] / 255 - window["color"]).max() < 2 / 255
    assert abs(made["height"] / 65535 - window["height"]).max() < 2 / 255


def test_a_ring_meets_itself():
    job = BakeJob("pebbles", Path(), maps=("color",))
    colour = UniqueTexture(job, charts(SQUARE * (128, -128) + (777, 0), 128)).maps(128)["color"] / 255
    assert abs(colour[:, 0] - colour[:, -1]).mean() < 1.3 * abs(np.diff(colour, axis=1)).mean()


def test_a_trait_follows_its_map_on_the_unwrap_however_the_chart_lies():
    rust = np.tile(np.linspace(-1, 1, 32, dtype=np.float32), (32, 1))
    turned = charts(SQUARE[..., ::-1] * 384 + 9000, rust=rust)
    colour = UniqueTexture(BakeJob("rust_2", Path(), maps=("color",)), turned).maps(96)["color"] / 255
    redness = (colour[..., 0] - colour[..., 2]).mean(0)
    assert np.corrcoef(redness, np.arange(96))[0, 1] > 0.8
