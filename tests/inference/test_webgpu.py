"""Our graphs as real WebGPU shaders, on software Vulkan. `.ci/run` installs that in .venv/vulkan."""

import json
import os
import subprocess
import sys

import pytest

from ..making import ROOT

DRIVER = next(ROOT.glob(".venv/vulkan/share/vulkan/icd.d/*.json"), None)


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    """From one process, since the driver is chosen when it starts."""
    if not DRIVER:
        pytest.skip("software Vulkan is not in .venv/vulkan; see .ci/run")
    environment = os.environ | {
        "VK_ICD_FILENAMES": str(DRIVER),
        "ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER": "1",
        "XDG_DATA_HOME": str(tmp_path_factory.mktemp("user")),
    }
    command = [sys.executable, "-m", "tests.inference.webgpu_probe"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize("case", ["courses", "mix", "terrain"])
def test_webgpu_gives_numpys_pixels(findings, case):
    assert findings[case]["backend"] == "onnxruntime on WebGPU"
    assert findings[case]["error"] < 0.1


def test_any_graph_runs_on_webgpu(findings):
    assert findings["runner"] == [0, 0, 2]
    assert findings["notes"] == []


def test_no_node_is_left_to_the_cpu(findings):
    assert findings["on the cpu"] == []


def test_auto_leaves_the_software_adapter_alone(findings):
    assert findings["auto"] == "onnxruntime on the CPU"
