"""`python build.py package`: the add-on's zip, with the engine and the models inside it.

It uses the standard library alone, so that any Python builds it.
"""

import argparse
import json
import re
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Sequence
from pathlib import Path

from wheels import PLATFORMS, PYTHONS, PackagingError, fetch_wheels

ROOT = Path(__file__).resolve().parents[1]
_ADDON = ROOT / "addon" / "texgan_blender"
_ENGINE_PATTERNS = ("core/**/*", "weights/**/*.safetensors", "weights/*.png", "weights/README.md")
_FREE_CREDITS = ("CC0", "public domain")
_MANIFEST = "blender_manifest.toml"
_NO_PIP = "NO_PIP"  # an empty file that tells the add-on to offer no button that runs pip
_MOST_BYTES = 200_000_000  # that Blender's extensions platform takes


def build_zip(
    folder: Path = ROOT / "dist", platform: str | None = None, python: str = "3.11", pip: bool = True
) -> Path:
    """For every platform and Python; or for one of each, with its wheels."""
    text = (ROOT / _MANIFEST).read_text(encoding="utf-8")
    manifest = tomllib.loads(text)
    members = _members(only_cc0=not pip)
    words = [manifest["id"], manifest["version"], *([platform, f"py{python}"] if platform else [])]
    target = folder / f"{'-'.join(words if pip else [*words, 'no-pip'])}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        if platform:
            wheels = {
                Path("wheels", path.name): path for path in fetch_wheels(platform, python, Path(scratch))
            }
            members, text = members | wheels, _for_platform(text, platform, python, list(wheels))
        draft = Path(scratch, target.name)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            # In one folder, which extensions allow and the add-ons of Blender before 4.2 need.
            for name, path in sorted(members.items()):
                archive.write(
                    path, manifest["id"] / name, zipfile.ZIP_STORED if path.suffix == ".whl" else None
                )
            archive.writestr(f"{manifest['id']}/{_MANIFEST}", text)
            if not pip:
                archive.writestr(f"{manifest['id']}/{_NO_PIP}", "")
        if (size := draft.stat().st_size) > _MOST_BYTES:
            raise PackagingError(
                f"{target.name} would have {size // 10**6} MB, over the limit. Ship fewer models."
            )
        return draft.replace(target)


def _members(only_cc0: bool) -> dict[Path, Path]:
    """The files of the zip, by their place in it. Blender's extensions platform takes only CC0 assets."""
    members = {path.relative_to(_ADDON): path for path in _ADDON.rglob("*")}
    members |= {path.relative_to(ROOT): path for pattern in _ENGINE_PATTERNS for path in ROOT.glob(pattern)}
    models = ROOT.glob("weights/*.safetensors") if only_cc0 else ()
    left_out = {model.with_suffix("") for model in models if not _is_cc0(model)}
    return {
        name: path
        for name, path in members.items()
        if path.is_file()
        and path.with_suffix("") not in left_out
        and not any(part.startswith(".") or part == "__pycache__" for part in name.parts)
    }


def _is_cc0(model: Path) -> bool:
    """By the credit in its header. A model carries the licence of the data that it was learnt from."""
    with model.open("rb") as file:
        header = json.loads(file.read(int.from_bytes(file.read(8), "little")))
    credit = json.loads(header["__metadata__"]["info"])["credit"]
    return any(words in credit for words in _FREE_CREDITS)


def _for_platform(manifest: str, platform: str, python: str, wheels: Sequence[Path]) -> str:
    first, beyond = PYTHONS[python]
    keys: dict[str, object] = {"blender_version_min": first, "blender_version_max": beyond}
    keys |= {"platforms": [platform], "wheels": [f"./{wheel.as_posix()}" for wheel in wheels]}
    lines = "\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items() if value)
    return re.sub(r"(?m)^blender_version_min.*$", lambda _: lines, manifest)


def _platforms(text: str) -> list[str]:
    """A system's name alone, or "all", stands for each of its platforms."""
    found = [name for name in PLATFORMS if text.lower() in ("all", name, name.partition("-")[0])]
    if not found:
        raise argparse.ArgumentTypeError(
            f"unknown platform {text!r}. Choose from: all, {', '.join(PLATFORMS)}"
        )
    return found


def _pythons(platform: str | None, wanted: str | None, skip_missing: bool) -> list[str]:
    if not platform:
        return [wanted or "3.11"]
    if wanted and not skip_missing:
        return [wanted]
    return [python for python in PLATFORMS[platform].pythons if wanted in (None, python)]


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="python build.py package", description="Build the add-on's zip in dist/."
    )
    add = parser.add_argument
    add("--platform", type=_platforms, nargs="+", help=f"add the wheels for: all, {', '.join(PLATFORMS)}")
    add(
        "--python", choices=PYTHONS, help="with --platform: only for this Python of Blender's (default: both)"
    )
    add(
        "--no-pip",
        action="store_true",
        help="for Blender's platform: no button that runs pip, and only CC0 models",
    )
    options = parser.parse_args(arguments)
    platforms = dict.fromkeys(name for names in options.platform or [[None]] for name in names)
    try:
        for platform in platforms:
            for python in _pythons(platform, options.python, skip_missing=len(platforms) > 1):
                print(build_zip(platform=platform, python=python, pip=not options.no_pip), flush=True)
    except PackagingError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0
