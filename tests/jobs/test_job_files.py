import pytest

from core import Blend, TexganError
from core.cli.main import main
from core.jobs.batch import read_batch

from ..making import ROOT

TEXT = """out = "baké"
maps = "color"

[[job]]
models = ["bricks", "bark"]
seeds = [1, 2]
sizes = [32, "48x32"]
"""


def batch_of(folder, text, encoding="utf-8"):
    (folder / "jobs.toml").write_bytes(text.encode(encoding))
    return read_batch(folder / "jobs.toml")


def test_a_job_is_every_model_seed_and_size(tmp_path):
    batch = batch_of(tmp_path, TEXT)
    assert len({(job.model, job.seed, job.size) for job in batch.jobs}) == 8
    assert batch.jobs[1].out == tmp_path / "baké" / "bricks_48x32_s1"
    assert {job.maps for job in batch.jobs} == {("color",)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_means_the_same(tmp_path, encoding):
    assert batch_of(tmp_path, TEXT.replace("\n", "\r\n").replace("seeds", "Seeds"), encoding) == batch_of(
        tmp_path, TEXT
    )


def test_windows_paths_other_letter_cases_and_old_code_pages_are_understood(tmp_path):
    text = '[[Job]]\nModel = "new\\tëxtures\\m.safetensors"\nSIZE = "2K"\nWrap = "X"\nseed = "7"\n'
    (job,) = batch_of(tmp_path, text, "cp1252").jobs
    assert job.model == str(tmp_path / "new" / "tëxtures" / "m.safetensors")
    assert (job.size, job.wrap, job.seed) == ((2048, 2048), "x", 7)


@pytest.mark.parametrize(("name", "encoding"), [("石の壁", "cp932"), ("木地板", "gbk"), ("стена", "cp1251")])
def test_another_code_page_is_not_misread(tmp_path, name, encoding):
    with pytest.raises(TexganError, match=r"line 2, .* Save it as UTF-8"):
        batch_of(tmp_path, f'[[job]]\nname = "{name}"\nmodel = "bark"', encoding)


def test_pasted_spaces_and_numbers_in_quotes_are_understood(tmp_path):
    text = '[[terrain]]\nmodel\xa0=\xa0"canyon"\nname = "Größe"\nfollow = "0.5"\nrounds = 3.0\n'
    (job,) = batch_of(tmp_path, text, "cp1252").jobs
    assert (job.name, job.follow, job.rounds) == ("Größe_1024x1024_s0", 0.5, 3)


def test_a_slip_in_a_terrain_file_gets_its_line(tmp_path):
    (tmp_path / "land.json").write_text('{\n"format": "texgan-terrain",\n"version" 1}')
    with pytest.raises(TexganError, match="line 3, is not valid JSON"):
        read_batch(tmp_path / "land.json")


def test_a_misspelt_key_gets_its_line_and_the_nearest_right_one(tmp_path):
    (fault,) = batch_of(tmp_path, TEXT + "presett = 'godot'\n").faults
    assert "jobs.toml, line 8: Unknown key 'presett'. Did you mean 'preset'?" in fault


def test_paths_start_from_the_file_and_names_stay_inside_the_output(tmp_path):
    text = (
        "[[job]]\nmodel = 'mine\\mix.safetensors'\nname = '../up'\nlooks = ['a', 'b']\nmask = 'paint.png'\n"
    )
    first, second = batch_of(tmp_path, text * 2).jobs
    assert first.model == str(tmp_path / "mine" / "mix.safetensors")
    assert first.blend == Blend(("a", "b"), "mask", mask=tmp_path / "paint.png")
    assert first.out != second.out
    assert first.out.parent == second.out.parent == tmp_path / "out"


def test_bad_jobs_do_not_stop_the_others(tmp_path, capsys):
    jobs = [
        'model = "bark"\nsede = 1',
        'model = "bark"\nseed = 1.5',
        'models = ["nope", "bark"]\nsizes = [1, 32]',
    ]
    batch_of(tmp_path, "".join(f"[[job]]\n{job}\n" for job in jobs))
    assert main(["batch", str(tmp_path / "jobs.toml")]) == 2
    errors = capsys.readouterr().err
    assert all(
        words in errors for words in ("Did you mean 'seed'?", "whole number", "1x1", "Unknown model 'nope'")
    )
    assert (tmp_path / "out" / "bark_32x32_s0" / "bark_32x32_s0_Color.png").exists()


@pytest.mark.parametrize(("text", "words"), [("", "lists no job"), ("version = 3\n" + TEXT, "Update TexGAN")])
def test_a_file_that_cannot_be_used_says_why(tmp_path, text, words):
    with pytest.raises(TexganError, match=words):
        batch_of(tmp_path, text)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name)
def test_the_examples_are_sound(path):
    batch = read_batch(path)
    assert batch.jobs
    assert not batch.faults
