"""A PBR set gives the same maps under any tool's names and packing, and no file goes unmentioned."""

import shutil
import sys

import numpy as np
import OpenEXR
import pytest

from core import BakeJob, Terrain, TerrainJob, TexganError, Texture, bake, load_model
from core.export.engines.presets import PRESETS
from core.maps.colour import to_srgb
from core.model.file import write_model
from core.readers.exemplar.sources import find_sources

from ..making import clouds, tiny_terrain
from .samples import AO, COLOUR, DX, GL, HEIGHT, METAL, ROUGH, exemplars_of, land_of, likeness, write_set

OTHER = clouds(64, seed=9)
TRUTH = {"color": COLOUR, "normal": GL[..., :2], "roughness": ROUGH, "ao": AO, "metalness": METAL}


def stack(*planes):
    return np.dstack([np.full((64, 64), plane) if np.isscalar(plane) else plane for plane in planes])


# The pattern of the names, the files, and the maps that they hold beside colour, normal and height.
SETS = {
    "Unreal": (
        "T_Cliff_{}",
        {"BC": COLOUR, "N": DX, "RMA": stack(ROUGH, METAL, AO)},
        "roughness metalness ao",
    ),
    "Fab": ("T_xk2f_2K_{}", {"B": COLOUR, "N": DX, "ORD": stack(AO, ROUGH, HEIGHT)}, "ao roughness"),
    "initials": (
        "rock-{}",
        {"c": COLOUR, "d": HEIGHT, "n": GL, "r": ROUGH, "m": METAL},
        "roughness metalness",
    ),
    "Poliigon": (
        "MetalPlate004_{}_2K_METALNESS",
        {"COL_VAR1": COLOUR, "NRM16": GL, "DISP16": HEIGHT, "GLOSS": 1 - ROUGH, "METALNESS": METAL},
        "roughness metalness",
    ),
    "Painter, ACES": (
        "mesh_Mat_{}.1001",
        {"BaseColor_Utility - sRGB - Texture": COLOUR, "Normal_DirectX_Utility - Raw": DX}
        | {"OcclusionRoughnessMetallic_Utility - Raw": stack(AO, ROUGH, METAL)},
        "ao roughness metalness",
    ),
    "Blender": (
        "Wall {}",
        {"Base Color": COLOUR, "Normal Non-Color": GL, "Roughness Non-Color": ROUGH},
        "roughness",
    ),
    "role first": (
        "{}_rough_metal",
        {"diffuse": COLOUR, "normal": GL, "rough": ROUGH, "ao": AO},
        "roughness ao",
    ),
    "role between": ("old_{}_mossy_v2", {"color": COLOUR, "normalmap": GL, "metal": METAL}, "metalness"),
    "run on": ("bricks{}", {"albedo": COLOUR, "normal": GL, "roughness": ROUGH}, "roughness"),
    "FreePBR": ("worn-metal4-{}", {"albedo": COLOUR, "Normal-ogl": GL, "Metallic": METAL}, "metalness"),
    "Materialize": ("x_{}", {"diffuseOriginal": COLOUR, "normal": GL, "smoothness": 1 - ROUGH}, "roughness"),
    "glTF": (
        "Mat_{}",
        {"baseColor": COLOUR, "normal": GL, "metallicRoughness": stack(1, ROUGH, METAL)},
        "roughness metalness",
    ),
    "HDRP": (
        "m_{}",
        {"BaseColorMap": COLOUR, "NormalMap": GL, "Mask": stack(METAL, AO, 0, 1 - ROUGH)},
        "metalness ao roughness",
    ),
    "Unity, red": (
        "m_{}",
        {"AlbedoTransparency": COLOUR, "Normal": GL, "MetallicSmoothness": stack(METAL, 0, 0, 1 - ROUGH)},
        "metalness roughness",
    ),
    "Unity, specular": (
        "m_{}",
        {"Albedo": COLOUR, "Normal": GL, "SpecGloss": stack(OTHER, 1 - ROUGH)},
        "roughness",
    ),
    "in the metal's alpha": (
        "m_{}",
        {"col": COLOUR, "nrm": GL, "metalness": stack(METAL, METAL, METAL, 1 - ROUGH)},
        "metalness roughness",
    ),
    "in the colour's alpha": ("m_{}", {"diff": stack(COLOUR, 1 - ROUGH), "nor": DX}, "roughness"),
    "heights in an alpha": ("m_{}", {"diff": stack(COLOUR, HEIGHT), "nor": DX, "rough": ROUGH}, "roughness"),
    "named alphas": (
        "m_{}",
        {"AlbedoAO": stack(COLOUR, AO), "NormalGloss": stack(GL, 1 - ROUGH)},
        "ao roughness",
    ),
    "depth": ("m_{}", {"albedo": COLOUR, "depth": 1 - HEIGHT}, ""),
    "white is deep": ("m_{}", {"albedo": COLOUR, "normal": DX, "disp": 1 - HEIGHT}, ""),
    "a grey normal map": ("m_{}", {"albedo": COLOUR, "normal": HEIGHT}, ""),
    "a blue bump map": ("m_{}", {"albedo": COLOUR, "bump": GL}, ""),
    "gamma": ("m_{}", {"albedo": COLOUR, "normal": to_srgb(GL)}, ""),
    "DXT5nm": ("m_{}", {"albedo": COLOUR, "normal": stack(1, GL[..., 1], 1, GL[..., 0])}, ""),
    "German": ("Mauer_{}", {"Farbe": COLOUR, "Normalen": GL, "Höhe": HEIGHT, "Rauheit": ROUGH}, ""),
    "numbered": ("Image_{}", {"0": GL * (1, 1, 0), "1": COLOUR, "2": ROUGH}, ""),
    "unlike names": ("{}", {"BrickWall": COLOUR, "normal": GL, "roughness": ROUGH}, "roughness"),
}


@pytest.mark.parametrize("given", ["folder", "files"])
@pytest.mark.parametrize("maker", SETS)
def test_a_set_gives_its_maps_however_it_is_named_and_packed(tmp_path, maker, given):
    pattern, files, others = SETS[maker]
    write_set(tmp_path, {f"{pattern.format(word)}.png": values for word, values in files.items()})
    (exemplar,), said = exemplars_of(*([tmp_path] if given == "folder" else tmp_path.iterdir()))
    assert set(exemplar.maps) == {"color", "normal", "height", *others.split()}
    for name in {*exemplar.maps} - {"height", "normal"}:
        np.testing.assert_allclose(exemplar.maps[name], TRUTH[name], atol=0.003, err_msg=name)
    assert likeness(exemplar.maps["normal"], TRUTH["normal"]) > 0.99
    assert likeness(exemplar.maps["height"], HEIGHT) > 0.9
    assert all(path.name in said for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    "names",
    [
        ("rough_wall", "metal_wall", "wall"),
        ("brick_a", "brick_b", "brick_c", "brick_d", "brick_e"),
        ("rusty", "rusty_metal", "rusty_water"),
        ("sand_n", "sand_s", "sand"),
        ("oak_color", "ash_color"),
    ],
)
def test_photos_whose_names_sound_like_maps_stay_photos(tmp_path, names):
    write_set(tmp_path, {f"{name}.jpg": clouds(64, seed=seed) for seed, name in enumerate(names)})
    assert {source.name: [*source.files] for source in find_sources([tmp_path])} == {
        name: ["color"] for name in names
    }


def test_sets_in_one_folder_keep_their_own_maps(tmp_path):
    sets, parts = ("wood", "wood_rough", "wood_metal", "wood2"), {"diff": COLOUR, "nor": GL, "rough": ROUGH}
    write_set(tmp_path, {f"{name}_{word}.png": part for name in sets for word, part in parts.items()})
    found = {
        source.name: {path.stem for path in source.files.values()} for source in find_sources([tmp_path])
    }
    assert found == {name: {f"{name}_{word}" for word in parts} for name in sets}


def test_a_normal_map_is_never_a_look(tmp_path):
    write_set(tmp_path, {"a.png": COLOUR, "b.png": OTHER, "x.png": GL})
    found, said = exemplars_of(tmp_path)
    assert [exemplar.name for exemplar in found] == ["a", "b"]
    assert "x.png is left out: it is a normal map" in said
    with pytest.raises(TexganError, match=r"x\.png is left out: it is a normal map"):
        find_sources([tmp_path / "x.png"])


@pytest.mark.parametrize("zipped", [False, True])
def test_every_file_is_taken_or_named_as_left_out(tmp_path, zipped):
    files = {
        "a_color.png": COLOUR,
        "a_nrm.png": GL,
        "a_wear.png": ROUGH,
        "a_id.png": OTHER,
        "ball.png": OTHER,
    }
    folder = write_set(tmp_path / "set", files | {"old/a.png": OTHER})
    for name in ("a_height.psd", "a.mtlx", "licence.txt", "IMG_1.HEIC"):
        (folder / name).write_text("x")
    (exemplar,), said = exemplars_of(
        tmp_path / shutil.make_archive(folder, "zip", folder) if zipped else folder
    )
    assert set(exemplar.maps) == {"color", "normal", "height"}
    assert [path.name for path in folder.iterdir() if path.name not in said] == []


def test_a_shell_s_star_may_bring_other_files(tmp_path):
    write_set(tmp_path, {"a_color.png": COLOUR, "a_nrm.png": GL})
    (tmp_path / "scene.usdc").write_text("x")
    (exemplar,), said = exemplars_of(*tmp_path.iterdir())
    assert "normal" in exemplar.maps
    assert "scene.usdc is left out" in said


def test_a_colour_map_that_cannot_be_read_is_not_asked_for_again(tmp_path):
    write_set(tmp_path, {"a_normal.png": GL, "a_roughness.png": ROUGH})
    (tmp_path / "a_Color.psd").write_text("8BPS")
    with pytest.raises(TexganError, match=r"no colour map\. a_Color\.psd is left out.*export it"):
        find_sources([tmp_path])


def test_float_normals_from_minus_one_are_understood(tmp_path):
    write_set(tmp_path, {"a_color.png": COLOUR})
    planes = {f"N.{axis}": (2 * GL[..., n] - 1).astype("f4") for n, axis in enumerate("XYZ")}
    OpenEXR.File({}, planes).write(str(tmp_path / "a_normal.exr"))
    np.testing.assert_allclose(exemplars_of(tmp_path)[0][0].maps["normal"], GL[..., :2], atol=0.01)


def test_without_pillow_a_set_is_found_by_its_names_and_read_from_arrays(tmp_path, monkeypatch):
    write_set(tmp_path / "set", {"T_a_D.jpg": COLOUR, "T_a_N.jpg": DX, "T_a_ORM.jpg": OTHER})
    for name, values in (("a_alb_ht.npy", stack(COLOUR, HEIGHT)), ("a_rough.npy", ROUGH)):
        np.save(tmp_path / name, values.astype("f2"))
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert set(find_sources([tmp_path / "set"])[0].files) == {"color", "normal", "arm"}
    (exemplar,), _ = exemplars_of(*tmp_path.glob("*.npy"))
    assert set(exemplar.maps) == {"color", "height", "normal", "roughness"}


EXPORTS = [(name, kind) for name, preset in PRESETS.items() for kind in preset.formats]


@pytest.fixture(scope="module")
def chainmail():
    """The shipped model that has metalness and opacity too."""
    return Texture(load_model("chainmail"), (128, 64), backend="numpy").maps()


@pytest.mark.parametrize(("preset", "kind"), EXPORTS)
def test_every_preset_s_material_reads_back_as_the_set_that_it_was(tmp_path, chainmail, preset, kind):
    options = {"backend": "numpy", "preset": preset, "format": kind, "name": "rough metal", "preview": 64}
    bake(BakeJob("chainmail", tmp_path, (128, 64), **options)).record.unlink()  # names and pixels must do
    (exemplar,), said = exemplars_of(tmp_path)
    seen = chainmail["opacity"][..., 0] > 0.6
    np.testing.assert_allclose(exemplar.maps["color"][seen], chainmail["color"][seen], atol=0.004)
    for name in ("roughness", "metalness", "opacity"):
        np.testing.assert_allclose(exemplar.maps[name], chainmail[name], atol=0.004, err_msg=name)
    assert np.min(exemplar.maps.get("ao", 1)) == 1
    assert likeness(exemplar.maps["normal"], chainmail["normal"][..., :2]) > 0.995
    assert likeness(exemplar.maps["height"], chainmail["height"]) > 0.9
    assert all(path.name in said for path in tmp_path.iterdir())


@pytest.mark.parametrize("options", [{"variants": 2}, {"tile": 64}, {"tile": 64, "udim": True}], ids=str)
def test_each_tile_or_variant_reads_back_as_a_set(tmp_path, options):
    bake(BakeJob("chainmail", tmp_path, (128, 64), backend="numpy", preset="unity-urp", **options))
    first, second = find_sources([tmp_path])
    assert set(first.files) == set(second.files) == {"color", "normal", "mask map", "height"}


@pytest.mark.parametrize(("preset", "kind"), EXPORTS)
def test_every_preset_s_terrain_reads_back_in_metres(tmp_path, preset, kind):
    write_model(model := tmp_path / "land.safetensors", tiny_terrain())
    size = (505, 505) if preset == "unreal" else (257, 257)
    bake(
        TerrainJob(
            str(model), tmp_path / "out", size, backend="numpy", preset=preset, format=kind, preview=64
        )
    )
    terrain = Terrain(load_model(model), size, backend="numpy")
    low, high = terrain.heights
    land, metres, said = land_of(tmp_path / "out")
    dressed = ("color",) * (preset != "none")  # a preset also writes the overall colour
    assert (land.maps, len(land.sheets)) == ((*dressed, "height"), 1)
    assert land.metres_per_pixel == pytest.approx(terrain.metres_per_pixel)
    np.testing.assert_allclose(metres, low + (high - low) * terrain.maps()["height"][..., 0], atol=0.02)
    assert all(path.name in said for path in (tmp_path / "out").iterdir())
