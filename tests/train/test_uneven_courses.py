import numpy as np
import pytest

from core.material.pattern.bond import find_bond
from core.material.pattern.lattice import find_lattice
from core.material.pattern.uneven import find_uneven_courses
from core.readers.exemplar.load import Exemplar

from ..learning import run
from ..making import clouds, save

JOINTS = (10, 47, 125, 160, 219)


def ashlar():
    """Five courses of unequal heights, whose joints are slightly wavy."""
    rows, columns = np.indices((256, 256))
    grooves = sum(
        np.exp(-((rows - joint - 1.5 * np.sin(columns * np.pi / 64 + joint)) ** 2) / 2) for joint in JOINTS
    )
    return (0.6 * clouds(256) + 0.4 - 0.25 * grooves[..., None]).astype(np.float32)


@pytest.mark.parametrize("axis", [0, 1])
def test_courses_of_unequal_heights_are_found_by_their_joints(axis):
    exemplar = Exemplar("ashlar", {"color": ashlar().swapaxes(0, axis)}, True)
    courses = find_bond(exemplar, find_uneven_courses(exemplar)).courses
    assert courses.axis == axis
    assert 256 * np.array(courses.edges) == pytest.approx(JOINTS, abs=2.5)


@pytest.mark.parametrize("stretch", [1, 8])
def test_clouds_and_grain_have_no_courses(stretch):
    grain = clouds(256, 3, 2)[:, : 256 // stretch].repeat(stretch, 1).astype(np.float32)
    exemplar = Exemplar("grain", {"color": grain}, False)
    assert find_lattice(exemplar) is None
    assert find_uneven_courses(exemplar) is None


@pytest.mark.usefixtures("resnet")
def test_a_run_that_began_without_a_pattern_resumes_without_one(tmp_path, out):
    wall = save(tmp_path / "ashlar.png", ashlar())
    run(1, wall, out=out, method="sgan")
    model, _ = run(1, wall, out=out, resume=True)
    assert (model.info.method, model.info.steps) == ("sgan", 2)
    assert run(1, wall, out=out)[0].info.courses
