"""A steered material is still a pure function of the window, and it follows its map."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import BakeJob, Blend, TexganError, Texture, Window, bake, load_model
from core.base.grids import shrunk
from core.cli.main import main
from core.inference.field.field import Field
from core.inference.field.trait_maps import TraitMaps
from core.inference.steering import TraitChannels
from core.material.traits.find import with_traits
from core.material.traits.scan import with_scan_traits
from core.model.file import read_info, rewrite_info, write_model
from core.model.tensors import read_tensors

from ..making import clouds, difference, pixels, save, tiny_model, with_random_traits, with_stages
from ..scanning import colour_of, correlation, scanned

COURSES = tiny_model("courses")
PLANKS = replace(COURSES, info=replace(COURSES.info, courses=replace(COURSES.info.courses, length=0)))
MAP = np.random.default_rng(0).uniform(-1, 1, (5, 7))
RAMP = np.linspace(-1, 1, 16)[None]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    picture = {"color": 0.3 * clouds(96) + 0.7 * clouds(96, 3, 6, 2), "height": clouds(96, 1, 3, 1)}
    scan = with_scan_traits(scanned(tmp_path_factory.mktemp("scan"), picture))
    renamed = tuple(replace(t, name=name) for t, name in zip(scan.info.traits, ("rust", "moss"), strict=True))
    generators = {"sgan": tiny_model(), "courses": COURSES, "planks": PLANKS, "mix": tiny_model("mix")}
    return {name: with_random_traits(model) for name, model in generators.items()} | {
        "scan": replace(scan, info=replace(scan.info, traits=renamed))
    }


@pytest.fixture
def stored(models, tmp_path):
    write_model(tmp_path / "m.safetensors", models["sgan"])
    return tmp_path / "m.safetensors"


KINDS = ["sgan", "courses", "planks", "mix", "scan"]
STEERED = {"traits": {"rust": MAP, "moss": -0.4}, "vary": 0.6}


@pytest.mark.parametrize("kind", KINDS)
def test_traits_at_zero_leave_every_bit_and_others_change_the_picture(models, kind):
    plain = colour_of(models[kind], (64, 64))
    assert np.array_equal(plain, colour_of(models[kind], (64, 64), traits={"rust": 0, "moss": 0 * MAP}))
    for options in ({"traits": {"rust": 1}}, {"traits": {"moss": MAP}}, {"vary": 1}):
        assert np.abs(plain - colour_of(models[kind], (64, 64), **options)).max() > 0.01


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=5)
@given(st.integers(16, 130), st.integers(16, 130), st.integers(16, 60), st.integers(-1000, 1000))
def test_a_steered_tile_repeats_and_does_not_depend_on_chunks(models, kind, width, height, chunk, repeats):
    window = Window(-20, -20, 50, 60)
    whole = Texture(models[kind], (width, height), 3, backend="numpy", **STEERED).maps(window)
    chunked = Texture(models[kind], (width, height), 3, backend="numpy", chunk=chunk, **STEERED)
    assert difference(whole, chunked.maps(window.moved(repeats * height, width))) < 0.1


@pytest.mark.parametrize("backend", ["onnx", "torch"])
def test_the_back_ends_steer_alike_at_any_detail(models, backend):
    options = {"wrap": "none", "detail": 2, **STEERED}
    model = with_stages(models["courses"], 1)
    ours = Texture(model, (150, 100), backend="numpy", **options).maps()
    assert difference(ours, Texture(model, (150, 100), backend=backend, **options).maps()) < 0.5


@pytest.mark.parametrize("kind", ["courses", "scan"])
def test_steered_variants_share_their_borders(models, kind):
    texture = Texture(models[kind], (192, 192), variants=2, **STEERED)
    first, second = (texture.maps(texture.tile.moved(0, left))["color"] for left in (0, 192))
    assert np.abs(first - second)[:, [0, -1]].max() < 1e-4 < np.abs(first - second).max()


def test_a_number_an_array_a_picture_and_a_function_mean_the_same(models, tmp_path):
    def steered(value):
        return Texture(models["courses"], (96, 64), wrap="none", traits={"Moss": value}).maps()

    assert difference(steered(-0.5), steered(np.full((3, 2), -0.5))) < 0.01
    assert difference(steered(MAP), steered(save(tmp_path / "map.png", (MAP + 1) / 2))) < 2
    assert difference(steered(0), steered(str(save(tmp_path / "grey.png", np.full((8, 8), 0.5))))) == 0
    across = steered(lambda rows, columns: np.interp(columns, (3, 93), (-1, 1))[None])
    assert difference(steered(RAMP), across) < 0.01


@pytest.mark.parametrize("kind", ["courses", "planks"])
def test_a_piece_takes_one_value_and_vary_gives_each_its_own(models, kind):
    info = models[kind].info
    values = {0: RAMP.T.astype(np.float32) / 4}
    maps = TraitMaps(info, values, 0.3, 1, (96, 240), (False, False), (96, 240), 1e7)  # the noise is level
    steering = TraitChannels(maps, info.network)
    field = Field(models[kind], 1, (96, 240), (False, False), Blend(), steering=steering)
    finest = max(offset.layer for offset in info.traits[0].offsets)
    pieces, rust, *_ = field.latent(finest, Window(0, 0, 48, 120)).others
    numbers = pieces[..., 4:].reshape(-1, 4)
    rust = rust.reshape(-1, 1).round(3)
    count = len(np.unique(numbers, axis=0))
    assert len(np.unique(np.hstack([numbers, rust]), axis=0)) <= count + 1
    assert len(np.unique(rust)) > 0.7 * count > 5


def test_vary_is_large_scale_and_leaves_the_mean_alone(models):
    maps = TraitMaps(models["sgan"].info, {}, 0.4, 1, (1024, 1024), (True, True), (1024, 1024), 512)
    first, second = (maps.on(index, Window(0, 0, 128, 128), 8) for index in (0, 1))
    assert abs(first.mean()) < 0.01
    assert 0.2 < first.std() < 0.4
    assert correlation(first, np.roll(first, 4, 1)) > 0.8
    assert abs(correlation(first, second)) < 0.5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"traits": {"rusty": 1}}, "Did you mean 'rust'"),
        ({"traits": {"rust": 1.5}}, "Give -1 to 1"),
        ({"traits": {"rust": float("nan")}}, "Give -1 to 1"),
        ({"traits": {"rust": 255 * MAP}}, "runs from"),
        ({"traits": {"rust": MAP * np.nan}}, "runs from"),
        ({"traits": {"rust": np.zeros((4, 4, 3))}}, "shape"),
        ({"traits": {"rust": None}}, "Give a number"),
        ({"traits": {"rust": "nowhere.png"}}, "nowhere.png"),
        ({"traits": {"rust": 1, "RUST": 0}}, "twice"),
        ({"vary": 1.5}, "Give 0 to 1"),
    ],
)
def test_bad_values_are_refused_before_any_work(models, options, words):
    with pytest.raises(TexganError, match=words):
        Texture(models["sgan"], (64, 64), **options)


def test_the_user_hears_how_pictures_were_read_and_that_vary_had_nothing_to_vary(models, tmp_path):
    notes = []
    dark = Blend(layout="mask", mask=save(tmp_path / "dark.png", 0.05 * clouds(16)))
    red = save(tmp_path / "red.png", np.ones((8, 8, 1)) * (1, 0, 0))
    Texture(models["mix"], (64, 64), blend=dark, traits={"rust": red}, notify=notes.append)
    Texture(tiny_model(), (64, 64), vary=0.5, notify=notes.append)
    for words in ("dark.png is almost black", "red.png has colours", "no traits"):
        assert any(words in note for note in notes)


def test_the_command_line_a_job_file_and_the_record_give_one_picture(models, stored, tmp_path):
    guide = save(tmp_path / "map.png", (MAP + 1) / 2)
    line = ["bake", str(stored), "--size", "80", "--trait", f"rust={guide}", "--trait", "moss=-0.5"]
    assert main([*line, "--vary", "0.3", "--out", str(tmp_path / "a")]) == 0
    assert main(["bake", str(tmp_path / "a" / "m.json"), "--out", str(tmp_path / "b")]) == 0
    (tmp_path / "jobs.toml").write_text(
        'out = "c"\n[[job]]\nmodels = ["m.safetensors"]\nsizes = [80]\nvary = 0.3\n'
        'traits = { rust = "map.png", moss = -0.5 }\n'
    )
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 0
    expected = colour_of(models["sgan"], (80, 80), traits={"rust": guide, "moss": -0.5}, vary=0.3)
    baked = list(tmp_path.rglob("*_Color.png"))
    assert len(baked) == 3
    assert all(np.abs(pixels(path) - 255 * expected).max() <= 1 for path in baked)
    assert json.loads((tmp_path / "a" / "m.json").read_text())["job"]["traits"]["moss"] == -0.5


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--trait=rust", "like rust=0.5"),
        ("--trait=rust=2", "Give -1 to 1"),
        ("--trait=mud=1", "Choose from: rust, moss"),
        ("--trait=rust=no.png", "no.png"),
        ("--vary=-1", "Give 0 to 1"),
    ],
)
def test_the_command_line_refuses_mistakes_and_writes_nothing(stored, option, words, tmp_path, capsys):
    assert main(["bake", str(stored), option, "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_job_holds_no_array_and_a_bake_never_replaces_its_map(stored, tmp_path):
    with pytest.raises(TexganError, match="use Texture"):
        BakeJob("m", tmp_path, traits={"rust": MAP})
    guide = save(tmp_path / "m_Color.png", (MAP + 1) / 2)
    before = guide.read_bytes()
    with pytest.raises(TexganError):
        bake(BakeJob(str(stored), tmp_path, (32, 32), traits={"rust": guide}))
    assert guide.read_bytes() == before


def test_describing_a_file_leaves_its_arrays_alone(stored):
    before = {name: array.tobytes() for name, array in read_tensors(stored).items()}
    rewrite_info(stored, replace(read_info(stored), traits=(), category="wood", grain="x"))
    assert (read_info(stored).traits, read_info(stored).grain) == ((), "x")
    assert {name: array.tobytes() for name, array in read_tensors(stored).items()} == before


def test_the_traits_that_are_found_steer_as_their_names_say():
    shipped = load_model("mossy_stones")
    model = with_traits(replace(shipped, info=replace(shipped.info, traits=())))
    assert model.info.traits[0].name == "green"
    red, green, _ = shrunk(colour_of(model, (768, 128), traits={"green": RAMP}).transpose(2, 0, 1), 48)
    assert correlation((green - red).mean(0), RAMP) > 0.7


def test_a_scan_follows_a_map_by_its_choice_of_patches(models):
    untinted = replace(models["scan"].info.traits[0], tint=(0, 0, 0))
    model = replace(models["scan"], info=replace(models["scan"].info, traits=(untinted,)))
    colour = shrunk(colour_of(model, (256, 128), wrap="none", traits={"rust": RAMP}).transpose(2, 0, 1), 16)
    along = np.einsum("c,cyx->yx", models["scan"].info.traits[0].tint, colour)
    assert correlation(along, RAMP.repeat(8, 0)) > 0.5
