"""What tells a generator that its relief is wrong."""

import numpy as np
import pytest
import torch

from core.readers.exemplar.relief import normal_of_slopes, slopes_of_height
from core.train.parts.grain import GrainPyramid
from core.train.parts.lighting import Lighting

from ..making import clouds

FAULTS = {
    "inverted": lambda x, y: (-x, -y),
    "rotated": lambda x, y: (-y, x),
    "flattened": lambda x, y: (x / 2, y / 2),
}


def surface(fault=lambda x, y: (x, y)):
    """[1, 5, side, side]: a colour that is dark in the hollows, and the normal's x and y."""
    height = clouds(128, 1, 2)
    height = (height - height.mean()) / height.std()
    tilt = normal_of_slopes(slopes_of_height(height)) - 0.5
    normal = np.dstack(fault(tilt[..., 0], tilt[..., 1])) + 0.5
    return torch.tensor(np.dstack([0.5 + 0.1 * height.repeat(3, 2), normal])).float().permute(2, 0, 1)[None]


def test_the_sun_moves_but_keeps_to_one_side_so_that_a_bump_differs_from_a_dent():
    torch.manual_seed(0)
    crop = surface()
    lighting = Lighting(("color", "normal"), crop[0].flatten(1))
    shading = torch.cat([lighting.view(crop, True) / lighting.view(crop, False) for _ in range(16)])[:, 0]
    facing = (crop[0, 4] - crop[0, 3]).ravel()
    assert np.corrcoef(shading.mean(0).ravel(), facing)[0, 1] > 0.9
    assert np.corrcoef(shading.flatten(1)).min() < 0.2


def test_an_unlit_view_shows_nothing_of_the_normals():
    lighting = Lighting(("color", "normal"), surface()[0].flatten(1))
    assert torch.equal(lighting.view(surface(), False), lighting.view(surface(FAULTS["inverted"]), False))


@pytest.mark.parametrize("fault", FAULTS)
def test_the_octaves_covariance_leads_wrong_normals_back(fault):
    real, wrong = (10 * (maps - 0.5) for maps in (surface(), surface(FAULTS[fault])))
    pyramid = GrainPyramid(real)
    (gradient,) = torch.autograd.grad(pyramid.loss(wrong.requires_grad_()), wrong)
    assert torch.cosine_similarity(-gradient[:, 3:].ravel(), (real - wrong)[:, 3:].ravel(), 0) > 0.3


def test_a_running_mean_recovers_from_a_step_that_diverged():
    real = 10 * (surface() - 0.5)
    pyramid = GrainPyramid(real)
    pyramid.loss(real * torch.nan)
    assert pyramid.loss(real).isfinite()
