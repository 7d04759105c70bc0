"""Usage: python dev.py demo | test [pytest arguments] | lint | test-windows PYTHON [pytest arguments]

demo   bake the shipped materials; needs neither torch nor Blender
test   run the tests, those in real Blender included
lint   run ruff, mypy and import-linter
test-windows
       run the tests from Linux on Windows' builds; PYTHON is a command that starts
       a Windows Python 3.11 with the bpy module, under Wine for example

Each first sets up what it needs in .venv.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BLENDER = "bpy==4.5.18"  # Blender as a module; built for Python 3.11 alone
_LINTERS = ("ruff", "mypy", "fake-bpy", "import-linter")
# The zip's wheels are fetched here, so that the Windows side needs no network.
_WINDOWS_WHEELS = """
import pathlib, sys
from addon.wheels import fetch_wheels
fetch_wheels("windows-x64", "3.11", pathlib.Path(sys.argv[1]))
"""
_WINDOWS_TESTS = """
import os, subprocess, sys
environment = os.environ | {"TEXGAN_TEST_BPY": sys.executable}
environment |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": os.path.abspath("build/windows/wheels")}
environment["KMP_AFFINITY"] = "disabled"  # torch's OpenMP would ask for the NUMA layout, which Wine lacks
sys.exit(subprocess.call([os.path.abspath(sys.argv[1]), *sys.argv[2:]], env=environment))
"""


def run(*command: str | Path) -> None:
    if status := subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit(status)


def set_up(folder: Path, base: str, *requirements: str) -> Path:
    """The environment's Python. pip runs only when what is asked for has changed."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    project = (ROOT / "pyproject.toml").read_bytes() if "--editable" in requirements else b""
    stamp = folder / f"installed-{hashlib.sha256(project + ' '.join(requirements).encode()).hexdigest()[:12]}"
    if not stamp.exists():
        print(f"Installing {requirements[-1]} in {folder}", flush=True)
        if not python.exists():
            run(base, "-m", "venv", folder)
        run(python, "-m", "pip", "install", "--quiet", *requirements)
        stamp.touch()
    return python


def set_up_blender() -> None:
    """It gets an environment of its own, as bare as an artist's: no torch, no Pillow."""
    if base := sys.executable if sys.version_info[:2] == (3, 11) else shutil.which("python3.11"):
        set_up(VENV / "blender", base, BLENDER)
    else:
        print("There is no python3.11, which Blender 4.5 needs, so its tests will be skipped.")


def test_windows(windows_python: str, arguments: list[str]) -> None:
    """That Python stays bare and stands for Blender. The tests get an environment on top of it."""
    import tomllib

    folder = Path("build", "windows")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [name for names in project["optional-dependencies"].values() for name in names]
    wanted = [name for name in wanted if not name.startswith(("texgan", *_LINTERS))]
    if not (ROOT / folder / "ready").exists():
        run(windows_python, "-m", "venv", "--system-site-packages", "--without-pip", folder)
        # pip would choose the packages' own dependencies for this system, and not for Windows.
        install: list[str | Path] = [set_up(VENV / "uv", sys.executable, "uv"), "-m", "uv", "pip", "install"]
        install += ["--quiet", "--python-platform=windows", "--python-version=3.11"]
        run(*install, "--target", folder / "Lib" / "site-packages", *project["dependencies"], *wanted, "pip")
        run(sys.executable, "-c", _WINDOWS_WHEELS, folder / "wheels")
        (ROOT / folder / "ready").touch()
    run(windows_python, "-c", _WINDOWS_TESTS, folder / "Scripts" / "python.exe", "-m", "pytest", *arguments)


def main() -> None:
    command, *arguments = sys.argv[1:] or [""]
    if command not in ("demo", "test", "lint", "test-windows") or (
        command == "test-windows" and not arguments
    ):
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    if sys.version_info < (3, 11):  # noqa: UP036 - a newcomer may start this with any Python
        sys.exit("TexGAN needs Python 3.11 or later.")
    if command == "test-windows":
        test_windows(arguments[0], arguments[1:])
        return
    python = set_up(VENV, sys.executable, "--editable", "." if command == "demo" else ".[dev]")
    if command == "demo":
        run(python, "-m", "examples.demo")
    elif command == "lint":
        run(python, "-m", "ruff", "check")
        run(python, "-m", "ruff", "format", "--check")
        run(python, "-m", "mypy")
        os.environ["PYTHONPATH"] = str(ROOT / "addon")
        run(python.with_name("lint-imports"))
    else:
        set_up_blender()
        if not arguments:  # one process a core, each of one thread, is quicker than one of several
            arguments = ["-n", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]
            os.environ["OMP_NUM_THREADS"] = "1"
        run(python, "-m", "pytest", *arguments)


if __name__ == "__main__":
    main()
