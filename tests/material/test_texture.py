"""A texture is a pure function of model, seed and window."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Blend, TexganError, Texture, Window, load_model
from core.inference.backends import products
from core.inference.field.field import Field
from core.inference.field.noise import NOISE_MEAN, NOISE_STD, noise_bytes
from core.inference.field.waves import snap

from ..making import difference, save, tiny_model

MODELS = {kind: tiny_model(kind) for kind in ("sgan", "courses", "mix")}
BLENDS = [
    Blend(),
    Blend(("random",)),
    Blend(layout="quilt", cells=3),
    Blend(("a", "b"), "morph"),
    Blend(("a", "b:2+c:1"), "corners", pattern="c"),
]
cases = st.sampled_from([("sgan", None), ("courses", None), *(("mix", blend) for blend in BLENDS)])
sizes = st.tuples(st.integers(16, 150), st.integers(16, 150))
seeds = st.integers(0, 2**63 - 1)
wraps = st.sampled_from(["xy", "x", "y", "none"])


def texture(case, size, seed=0, backend="numpy", **options):
    return Texture(MODELS[case[0]], size, seed, blend=case[1], backend=backend, **options)


@given(cases, sizes, seeds, wraps, st.integers(24, 100), st.sampled_from(["numpy", "torch", "onnx"]))
def test_neither_chunk_size_nor_back_end_changes_the_picture(case, size, seed, wrap, chunk, backend):
    whole = texture(case, size, seed, wrap=wrap).maps()
    assert whole["color"].shape == (size[1], size[0], 3)
    assert difference(texture(case, size, seed, backend, wrap=wrap, chunk=chunk).maps(), whole) < 0.1


@pytest.mark.parametrize("case", [("sgan", None), ("courses", None), *(("mix", blend) for blend in BLENDS)])
@given(sizes, seeds, wraps)
def test_the_plane_repeats_on_exactly_the_axes_that_wrap(case, size, seed, wrap):
    plane = texture(case, size, seed, wrap=wrap)
    across_the_corner = plane.maps(Window(-8, -8, 16, 16))
    for axis, top, left in (("y", size[1] - 8, -8), ("x", -8, size[0] - 8)):
        assert (difference(plane.maps(Window(top, left, 16, 16)), across_the_corner) < 0.1) == (axis in wrap)


@given(cases, st.integers(-(10**8), 10**8), st.integers(-(10**8), 10**8))
def test_any_window_of_the_endless_plane_meets_its_neighbours(case, top, left):
    plane = texture(case, (64, 64), wrap="none")
    large, small = Window(top, left, 40, 40), Window(top + 7, left + 13, 20, 21)
    expected = {name: values[small.within(large)] for name, values in plane.maps(large).items()}
    assert difference(plane.maps(small), expected) < 0.1


@given(cases, sizes, seeds)
def test_maps_are_in_range_and_normals_have_unit_length(case, size, seed):
    maps = texture(case, size, seed).maps()
    assert all(
        values.dtype == np.float32 and 0 <= values.min() <= values.max() <= 1 for values in maps.values()
    )
    np.testing.assert_allclose(np.linalg.norm(2 * maps["normal"] - 1, axis=2), 1, atol=1e-5)
    assert maps["normal"][..., 2].min() > 0.5


def test_a_map_is_the_same_whichever_others_are_asked_for():
    every = texture(("sgan", None), (48, 48)).maps()
    some = texture(("sgan", None), (48, 48), maps=["Normal", "colour"]).maps()
    assert difference(some, {name: every[name] for name in ("color", "normal")}) < 0.01


def test_resampling_keeps_the_scale_and_the_contrast():
    exact, stretched = (Texture(load_model("bark"), (side, side)).maps()["color"] for side in (256, 261))
    assert stretched.std() == pytest.approx(exact.std(), rel=0.08)
    assert np.corrcoef(exact[:6, :6].ravel(), stretched[:6, :6].ravel())[0, 1] > 0.9


def test_noise_is_white_and_differs_between_seeds_and_layers():
    def noise(seed, stream):
        return (
            noise_bytes(seed, stream, 16, Window(-50, -50, 200, 200), (None, None)) - NOISE_MEAN
        ) / NOISE_STD

    base = noise(0, 0)
    assert (base.mean(), base.std()) == pytest.approx((0, 1), abs=0.01)
    others = [
        noise(1, 0),
        noise(0, 1),
        base.swapaxes(0, 1),
        np.roll(base, 8, 2),
        *(np.roll(base, 1, a) for a in range(3)),
    ]
    assert max(abs((base * other).mean()) for other in others) < 0.012


@given(st.floats(1 / 300, 1 / 4), st.floats(-0.2, 0.2), st.integers(16, 4096), st.integers(16, 4096))
def test_a_snapped_lattice_fits_the_tile_and_never_vanishes(first, second, height, width):
    snapped = snap(np.array([[first, 0], [second, first]]), (height, width))
    cycles = snapped * (height, width)
    np.testing.assert_allclose(cycles, cycles.round(), atol=1e-9)
    assert snapped.any(1).all()
    assert snapped[0, 1] == 0


def test_a_mask_puts_each_look_where_it_is_painted(tmp_path):
    mask = np.zeros((32, 32, 3))
    mask[:16, 16:], mask[16:, 16:] = (1, 0, 0), (0, 1, 0)
    painted = texture(
        ("mix", Blend(("c", "a", "b"), "mask", mask=save(tmp_path / "mask.png", mask))), (512, 512)
    )
    for look, top, left in (("c", 250, 120), ("a", 120, 380), ("b", 380, 380)):
        window = Window(top, left, 16, 16)
        assert (
            difference(painted.maps(window), texture(("mix", Blend((look,))), (512, 512)).maps(window)) < 0.1
        )
    assert difference(painted.maps(Window(-8, -8, 16, 16)), painted.maps(Window(504, 504, 16, 16))) < 0.1


def test_a_morph_ends_in_its_looks():
    morph = texture(("mix", Blend(("a", "b"), "morph")), (8192, 16), wrap="none")
    for look, left, near in (("a", 0, True), ("b", 8176, True), ("a", 8176, False)):
        window = Window(0, left, 16, 16)
        pure = texture(("mix", Blend((look,))), (8192, 16), wrap="none")
        assert (difference(morph.maps(window), pure.maps(window)) < 3) == near


def test_a_look_can_take_the_pattern_of_another():
    own, same, other = (
        texture(("mix", Blend(("a",), pattern=p)), (256, 256)).maps() for p in (None, "a", "b")
    )
    assert difference(own, same) == 0
    assert difference(own, other) > 10


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (("sgan", Blend(("a",))), "knows one texture"),
        (("mix", Blend(("moss",))), "Unknown look 'moss'"),
        (("mix", Blend(("a:-1+b",))), "not a positive number"),
        (("mix", Blend(("a", "b", "c"), "morph")), "too many"),
    ],
)
def test_a_blend_that_makes_no_sense_is_refused(case, words):
    with pytest.raises(TexganError, match=words):
        texture(case, (32, 32))


@given(cases, sizes)
def test_a_numpy_without_blas_gives_the_same_picture(case, size):
    bakes = []
    for convolve in (products.with_blas, products.with_einsum):
        with mock.patch.object(products, "quickest", return_value=convolve):
            bakes.append(texture(case, size).maps())
    assert difference(*bakes) < 0.1


@pytest.mark.parametrize("cells", [2, 3, 4])
def test_neighbours_in_a_quilt_differ(cells):
    field = Field(
        MODELS["mix"], 0, (16 * cells, 16 * cells), (False, False), Blend(layout="quilt", cells=cells)
    )
    looks = field.latent(0, Window(0, 0, cells, cells)).others[0].argmax(2)
    assert np.diff(looks, axis=0).all()
    assert np.diff(looks, axis=1).all()
