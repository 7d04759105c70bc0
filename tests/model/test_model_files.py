import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from safetensors import safe_open
from safetensors.numpy import load_file, save_file

from core import TexganError, Texture, list_models, load_model
from core.model import library
from core.model.file import write_model
from core.model.model import Trait, TraitOffset
from core.model.network import NetworkLayer

from ..making import places, tiny_model, with_random_traits

MODEL = with_random_traits(tiny_model("mix"))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "mix.safetensors"
    write_model(path, MODEL)
    return path


def rewritten(stored, target, **changes):
    with safe_open(stored, "numpy") as file:
        save_file(load_file(stored), target, file.metadata() | changes)
    return target


def test_the_safetensors_library_and_we_read_each_other(stored, tmp_path):
    model, again = MODEL, load_model(rewritten(stored, tmp_path / "theirs.safetensors"))
    assert again.info == model.info
    for name, array in model.weights.items():
        np.testing.assert_array_equal(again.weights[name], array)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": "4"}, "Update TexGAN"),
        ({"format": "pt"}, "not a TexGAN model"),
        ({"info": "[]"}, "table"),
    ],
)
def test_a_newer_or_foreign_file_is_refused(stored, tmp_path, changes, words):
    with pytest.raises(TexganError, match=words):
        load_model(rewritten(stored, tmp_path / "other.safetensors", **changes))


def test_an_absurd_network_is_refused(tmp_path):
    model = tiny_model()
    network = replace(
        model.info.network,
        layers=(*model.info.network.layers[:2], *[NetworkLayer("up")] * 30, *model.info.network.layers[2:]),
    )
    write_model(tmp_path / "huge.safetensors", replace(model, info=replace(model.info, network=network)))
    with pytest.raises(TexganError, match="stride"):
        load_model(tmp_path / "huge.safetensors")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"metres": -1.0}, "metres is -1.0, and must be 0 to"),
        ({"harmonics": ()}, "the number of harmonics must be 3, not 0"),
        ({"traits": MODEL.info.traits[:1] * 2}, "the traits' names must all differ"),
        ({"traits": (Trait("../up"),)}, r"traits\[0\].name"),
        ({"traits": (Trait("a", offsets=(TraitOffset(1, ()),)),)}, "must be for inject layers"),
        ({"weights_of": "../bricks"}, "weights_of"),
    ],
)
def test_a_refusal_names_the_field_at_fault(changes, words, tmp_path):
    write_model(tmp_path / "m.safetensors", replace(MODEL, info=replace(MODEL.info, **changes)))
    with pytest.raises(TexganError, match=words):
        load_model(tmp_path / "m.safetensors")


@given(st.floats(0, 0.9999))
def test_a_file_cut_anywhere_is_refused(stored, share):
    data, cut = stored.read_bytes(), stored.with_name("cut.safetensors")
    cut.write_bytes(data[: int(share * len(data))])
    with pytest.raises(TexganError, match="Cannot use the model"):
        load_model(cut)


@settings(max_examples=200)
@given(
    st.integers(0, 10**6), st.sampled_from([None, -1, 0, 3, 10**30, 0.5, "", "up", "shuffle", [], {}, True])
)
def test_a_description_changed_anywhere_runs_or_is_refused(stored, where, value):
    with safe_open(stored, "numpy") as file:
        info = json.loads(file.metadata()["info"])
    every = list(places(info))
    holder, key = every[where % len(every)]
    holder[key] = value
    try:
        model = load_model(rewritten(stored, stored.with_name("changed.safetensors"), info=json.dumps(info)))
        maps = Texture(model, (16, 16), vary=0.5, backend="numpy").maps()
    except TexganError:
        return
    assert maps["color"].shape == (16, 16, 3)


def test_the_gallery_imports_renames_and_removes_without_overwriting(stored, tmp_path, monkeypatch):
    monkeypatch.setenv(library.GALLERY_VARIABLE, str(tmp_path))
    first, second = (library.import_model(stored, tmp_path) for _ in range(2))
    library.thumbnail_of(second).touch()
    renamed = library.rename_model(second, "Bricks")
    assert (first.stem, renamed.stem) == ("mix", "Bricks_2")
    assert library.thumbnail_of(renamed).exists()
    assert load_model("bricks_2").info == MODEL.info
    library.remove_model(renamed)
    assert list(tmp_path.iterdir()) == [first]
    assert "mix" in list_models()
