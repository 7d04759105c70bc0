import uuid

import numpy as np
import pytest
from hypothesis import Phase, settings

from core import TexganError
from core.inference.backends.cards import history

from .making import save, wall

settings.register_profile(
    "quick",
    max_examples=15,
    deadline=None,
    derandomize=True,
    database=None,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _fresh_card_history(monkeypatch, tmp_path_factory):
    """No test reads or changes what is remembered of the developer's own graphics cards."""
    folder = tmp_path_factory.getbasetemp() / "cards" / uuid.uuid4().hex
    monkeypatch.setattr(history, "_folder", lambda: folder)


@pytest.fixture(scope="session")
def resnet():
    from core.train.parts.resnet import fetch_weights

    try:
        fetch_weights()
    except TexganError as error:
        pytest.skip(str(error))


@pytest.fixture
def out(tmp_path):
    """Where a test trains a model to."""
    return tmp_path / "models" / "mine.safetensors"


@pytest.fixture
def wall_set(tmp_path):
    """A small PBR set under ambientCG's names."""
    colour, height = wall()
    save(tmp_path / "wall" / "Wall001_1K_Color.png", colour)
    save(tmp_path / "wall" / "Wall001_1K_Displacement.png", height)
    save(tmp_path / "wall" / "Wall001_1K_Roughness.png", np.clip(1.1 - height, 0, 1))
    return tmp_path / "wall"
