"""The libraries that a platform's zip brings along, as their makers published them."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# Each with what it needs in order to load, but for NumPy: Blender has its own, and allows no second.
LIBRARIES = {
    "onnxruntime": (),
    "isal": (),
    "pillow": (),
    "pillow-heif": (),
    "OpenEXR": (),
    "rasterio": ("affine", "attrs", "certifi", "click", "pyparsing"),
}
WEBGPU = "onnxruntime-ep-webgpu"


@dataclass(frozen=True)
class Platform:
    tags: tuple[str, ...]  # of the wheels; for macOS, pip takes older and universal ones too
    pythons: tuple[str, ...] = ("3.11", "3.13")
    has_webgpu: bool = True


# By Blender's names for them. Intel Macs got no Blender after 4.5, and get no WebGPU wheel.
PLATFORMS = {
    "windows-x64": Platform(("win_amd64",)),
    "macos-arm64": Platform(("macosx_14_0_arm64",)),
    "macos-x64": Platform(("macosx_13_0_x86_64",), pythons=("3.11",), has_webgpu=False),
    "linux-x64": Platform(tuple(f"manylinux{glibc}_x86_64" for glibc in ("_2_28", "_2_27", "_2_17", "2014"))),
}
PYTHONS = {"3.11": ("4.2.0", "5.1.0"), "3.13": ("5.1.0", None)}
"""The first Blender that has each, and the first that no longer does."""


class PackagingError(Exception):
    """The message names the cause and the remedy."""


def fetch_wheels(platform: str, python: str, folder: Path) -> list[Path]:
    """Into `folder`, which must be empty. pip keeps a cache, so a second build is quick."""
    target = PLATFORMS[platform]
    if python not in target.pythons:
        raise PackagingError(
            f"No Blender for {platform} has Python {python}. Give --python {target.pythons[0]}."
        )
    names = [*LIBRARIES, *(name for needs in LIBRARIES.values() for name in needs)]
    if target.has_webgpu:
        names.append(WEBGPU)
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
    command += ["--python-version", python, "--dest", str(folder)]
    command += [f"--platform={tag}" for tag in target.tags]
    done = subprocess.run([*command, *names], capture_output=True, text=True, check=False)
    if done.returncode:
        reason = (done.stderr.strip().splitlines() or ["pip failed"])[-1]
        raise PackagingError(
            f"Cannot fetch the wheels for {platform} and Python {python} ({reason}). "
            "Go online, or leave out --platform."
        )
    return sorted(folder.glob("*.whl"))
