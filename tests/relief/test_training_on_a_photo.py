"""Training on a picture that has only colour."""

from core import load_model
from core.model.library import thumbnail_of
from core.train.job import TrainJob, Watcher
from core.train.start import train

from ..making import clouds, save


def test_the_photo_stays_and_the_surface_reaches_the_model(tmp_path):
    photo, out = save(tmp_path / "wall.png", clouds(96)), tmp_path / "wall.safetensors"
    before = photo.read_bytes()
    train(TrainJob((photo,), out, surface="metal", device="cpu"), Watcher(should_stop=lambda: True))
    assert photo.read_bytes() == before
    assert thumbnail_of(out).name == "wall.preview.png"
    assert load_model(out).info.estimated == ("height", "normal", "roughness", "ao", "metalness")
    assert "--surface metal" in load_model(out).info.command
