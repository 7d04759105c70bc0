"""The kit of plants and rocks."""

import numpy as np
import pytest

from core import TexganError
from core.terrain.kit.catalogue import KINDS, prop
from core.terrain.kit.materials import material


def extent(parts):
    positions = np.concatenate([part.positions for part in parts])
    return positions.min(0), positions.max(0)


@pytest.mark.parametrize("kind", KINDS)
def test_every_prop_is_a_valid_mesh_that_faces_outwards_and_is_rooted(kind):
    for variant in range(KINDS[kind].variants):
        for far, most in ((False, 2500), (True, 64)):
            parts = prop(kind, variant, far)
            assert sum(len(part.triangles) for part in parts) <= most
            low, high = extent(parts)
            assert low[2] < 0.4 * KINDS[kind].height / 2 < high[2] < 1.8 * KINDS[kind].height
            for part in parts:
                assert np.isfinite(np.hstack([part.positions, part.uvs, part.colours])).all()
                assert np.allclose(np.linalg.norm(part.normals, axis=1), 1, atol=1e-4)
                a, b, c = part.positions[part.triangles.T]
                agreement = (np.cross(b - a, c - a) * part.normals[part.triangles].sum(1)).sum(1)
                assert material(part.material).two_sided or (agreement > 0).mean() > 0.9


@pytest.mark.parametrize("kind", ["conifer", "broadleaf", "shrub", "rock"])
def test_the_far_mesh_is_opaque_and_as_large_as_the_near_one(kind):
    for variant in range(KINDS[kind].variants):
        (near_low, near_high), (low, high) = (extent(prop(kind, variant, far)) for far in (False, True))
        assert not any(material(part.material).cutout for part in prop(kind, variant, True))
        assert high[2] == pytest.approx(near_high[2], rel=0.25)
        assert (high - low)[:2].mean() == pytest.approx((near_high - near_low)[:2].mean(), rel=0.35)


@pytest.mark.parametrize("name", ["needles", "leaves"])
def test_a_card_s_picture_is_not_cut_off_at_its_sides(name):
    alpha = material(name).color[..., 3]
    assert alpha.mean() > 0.25
    assert max(alpha[0].mean(), alpha[:, 0].mean(), alpha[:, -1].mean()) < 0.02


def test_an_unknown_kind_is_refused():
    with pytest.raises(TexganError, match="no 'palm'"):
        prop("palm")
