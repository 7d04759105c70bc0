"""Results of the SGAN and PSGAN papers, reproduced."""

import numpy as np
import pytest
import torch

from core import Blend, Texture, Window
from core.inference.backends.run import Features, run
from core.inference.backends.torch_ops import TorchOps
from core.material.pattern.lattice import find_lattice
from core.model.checks import check_info
from core.readers.exemplar.load import Exemplar
from core.train.checkpoint import Checkpoint
from core.train.loop import with_range
from core.train.recipes.fast.recipe import FastRecipe
from core.train.recipes.paper.network import PAPER_NOISE, paper_network
from core.train.recipes.paper.recipe import PaperGenerator, PaperRecipe
from core.train.subject.subject import Subject

from ..making import clouds, difference, honeycomb

CPU = torch.device("cpu")


def subject_of(*colours, pattern=False):
    exemplars = [
        Exemplar(str(i), {"color": colour.astype(np.float32)}, False) for i, colour in enumerate(colours)
    ]
    return Subject(
        {e.name: [e] for e in exemplars}, [find_lattice(e) if pattern else None for e in exemplars]
    )


def trained(recipe, steps):
    assert all(recipe.step(count, count / steps) for count in range(steps))
    model = recipe.model("test", final=True)
    check_info(model.info)
    return model


def engine_output(generator, depth, z, target):
    """The engine's layers on the paper's weights, for a field `z` whose first cell is (0, 0)."""
    network = paper_network(depth, z.shape[1], 3)
    layers = range(1, len(network.layers) - 1)
    held = network.source(target, layers).within(Window(0, 0, *z.shape[2:]))
    return run(network, TorchOps(generator.folded()), None, target, layers, Features(z[(..., *held)])).x


@pytest.mark.parametrize(("depth", "side"), [(4, 61), (5, 125), (6, 253)])
@torch.no_grad()
def test_the_projective_fields_are_those_of_sgan_s_table_1(depth, side):
    generator = PaperGenerator(depth, PAPER_NOISE[depth], 3)
    for conv in generator.convs:
        conv.weight.abs_()
        conv.bias.zero_()
    z = torch.zeros(1, PAPER_NOISE[depth], 9, 9)
    z[..., 4, 4] = 1
    reached = (
        engine_output(generator, depth, z, Window(2 << depth, 2 << depth, 4 << depth, 4 << depth))[0, 0] != 0
    )
    assert (int(reached.any(0).sum()), int(reached.any(1).sum())) == (side, side)


@torch.no_grad()
def test_the_engine_runs_the_papers_generator_exactly():
    generator, z = PaperGenerator(4, 20, 3), torch.rand(1, 20, 7, 7)
    generator(5 * z)  # moves batch norm's statistics off their start
    expected = generator.eval()(z)
    start = 2 * (2**4 - 1)
    torch.testing.assert_close(
        engine_output(generator, 4, z, Window(start, start, *expected.shape[2:])), expected
    )


def test_the_papers_generator_spans_the_range_of_a_dark_exemplar():
    colour = 0.1 + 0.1 * clouds(96)
    model = trained(PaperRecipe(subject_of(colour), CPU, depth=4, batch=2), 1)
    assert np.allclose(model.weights["out.bias"], colour.mean((0, 1)), atol=0.005)
    assert np.allclose(model.weights["out.weight"][..., 0, 0], np.diag(4 * colour.std((0, 1))), atol=0.005)


def test_the_papers_recipe_learns_from_a_checkpoint_that_holds_no_range():
    """Such a run starts from middle grey, so its mean colour shows the learning."""
    torch.manual_seed(0)
    colour = clouds(96) * (1.6, 0.6, 0.3)
    recipe = PaperRecipe(subject_of(colour), CPU, depth=4, batch=2)
    stored = Checkpoint.of({part: recipe.state()[part] for part in ("generator", "critic")}, 0, 0.0)
    with_range(stored, recipe.state()).restore(recipe.state())
    assert trained(recipe, 0).weights["out.bias"].tolist() == [0.5] * 3
    before, after = (
        np.abs(
            Texture(trained(recipe, steps), (64, 64)).maps()["color"].mean((0, 1)) - colour.mean((0, 1))
        ).mean()
        for steps in (1, 60)
    )
    assert after < 0.4 * before


def test_the_papers_psgan_trains_its_mlp_and_bakes_on_both_back_ends():
    torch.manual_seed(0)
    recipe = PaperRecipe(subject_of(clouds(), clouds(seed=1)), CPU, depth=4, batch=2)
    before, model = trained(recipe, 0), trained(recipe, 2)
    assert not np.array_equal(before.weights["lattice.out.weight"], model.weights["lattice.out.weight"])
    bakes = [
        Texture(model, (64, 48), blend=Blend(layout="corners"), backend=backend).maps()
        for backend in ("numpy", "torch")
    ]
    assert difference(*bakes) < 0.1


def test_the_papers_psgan_starts_from_the_exemplar_s_lattice():
    subject = subject_of(honeycomb(), pattern=True)
    model = trained(PaperRecipe(subject, CPU, depth=4, batch=2), 0)
    assert np.allclose(model.lattice(np.zeros(0)), subject.lattices[0].basis, atol=1e-6)


def autocorrelation(colour):
    """Without wrapping, and corrected for the overlap; the zero shift is at [0, 0]."""
    grey, shape = colour.mean(2) - colour.mean(), [2 * side for side in colour.shape[:2]]
    total, overlap = (np.fft.irfft2(np.abs(np.fft.rfft2(x, shape)) ** 2) for x in (grey, np.ones_like(grey)))
    return total / overlap.clip(1) / grey.var()


@pytest.fixture(scope="module")
def honeycombs(resnet):
    """PSGAN and SGAN after the same number of steps."""
    torch.manual_seed(0)
    return [
        trained(FastRecipe(subject_of(honeycomb(), pattern=pattern), CPU, None), 60)
        for pattern in (True, False)
    ]


def test_learnt_wave_vectors_match_the_autocorrelation_s_peaks(honeycombs):
    surface, basis = autocorrelation(honeycomb()), honeycombs[0].lattice(np.zeros(0))
    assert not np.array_equal(
        basis, find_lattice(subject_of(honeycomb()).exemplars[0]).basis.astype(np.float32)
    )
    for period in np.linalg.inv(basis).T:
        fourth = 4 * period  # far enough out that whole pixels resolve 1%
        near = np.round(fourth).astype(int) + np.mgrid[-10:11, -10:11].reshape(2, -1).T
        peak = near[surface[tuple(near.T)].argmax()]
        assert np.hypot(*(peak - fourth)) < 0.02 * np.hypot(*peak)


def test_psgan_keeps_a_honeycomb_regular_where_sgan_does_not(honeycombs):
    def far_order(model):
        colour = Texture(model, (512, 512), wrap="none").maps()["color"]
        return autocorrelation(colour)[200:260, 200:260].max()

    psgan, sgan = map(far_order, honeycombs)
    assert psgan > 0.8
    assert sgan < 0.3
