"""What the tests of exported levels share."""

import json
import subprocess

import numpy as np
import pytest

from core import Layer, ScatterRule, Stroke, TerrainJob
from core.export.engines.assets import MeshMaterial, Primitive
from core.export.engines.gltf.document import Document
from core.export.writers.png import save_png

from ..making import ROOT

METRES = 600
AWKWARD = "wäll #1 'a' 100% [b]"
VALIDATOR = ROOT / ".venv" / "node" / "node_modules" / "gltf-validator"
_VALIDATE = """
const fs = require('fs'), path = require('path'), [module, file] = process.argv.slice(1);
const bytes = name => new Uint8Array(fs.readFileSync(name));
const beside = async uri => bytes(path.join(path.dirname(file), decodeURIComponent(uri)));
require(module).validateBytes(bytes(file), {externalResourceFunction: beside})
    .then(report => console.log(JSON.stringify(report.issues)));
"""

needs_validator = pytest.mark.skipif(
    not VALIDATOR.exists(), reason="the glTF validator is not installed; .ci/run does that"
)


def gltf_faults(path):
    issues = json.loads(subprocess.check_output(["node", "-e", _VALIDATE, VALIDATOR, path]))
    return [message for message in issues["messages"] if message["severity"] < 2]


def flag(folder):
    """A user's glTF: a red triangle 2 m tall, from a node that is scaled and lies under another."""
    folder.mkdir(exist_ok=True)
    save_png(folder / "red.png", np.tile(np.float32([1, 0, 0]), (4, 4, 1)))
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]], float)
    material = MeshMaterial("cloth", folder / "red.png", two_sided=True)
    part = Primitive(material, corners, np.tile([0.0, 0, 1], (3, 1)), corners[:, :2], np.array([[0, 1, 2]]))
    document = Document()
    child = document.add("nodes", {"mesh": document.mesh("flag", [part]), "scale": [1, 2, 1]})
    document.add_root({"children": [child], "translation": [0, 0.5, 0]})
    document.write(folder / "flag.gltf", folder / "flag.bin")
    return folder / "flag.gltf"


def level_job(folder, preset, own, size=200):
    """A small island with all that a level can have. The user's files are put in the folder `own`."""
    mesh = flag(own)
    return TerrainJob(
        "island",
        folder,
        (size, size),
        1,
        name=AWKWARD,
        preset=preset,
        metres=METRES,
        strokes=(
            Stroke("river", ((0.5, 0.45), (0.5, 0.95)), metres=4),
            Stroke("road", ((0.3, 0.62), (0.5, 0.6), (0.7, 0.62)), metres=3),
        ),
        layers=(Layer(name="My meadow"),),
        scatter=True,
        scatter_rules=(ScatterRule("flag", mesh=mesh, spacing=20), ScatterRule("stone", mesh=mesh)),
    )


def points_in(baked):
    return np.genfromtxt(baked.files["scatter"], delimiter=",", names=True, dtype=None, encoding="utf-8")
