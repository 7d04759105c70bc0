"""Sorting the paths that a user gives into pictures and PBR sets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.errors import TexganError
from ..pictures import SUFFIXES
from .names import role_of, says_directx

_DEEPEST = 3  # folders within folders
_STAND_INS = {"gloss": "roughness", "bump": "height"}


@dataclass(frozen=True)
class Source:
    """The files of one exemplar, by role. A plain picture has only "color"."""

    name: str
    files: dict[str, Path]
    notes: tuple[str, ...] = ()  # why other files of the set are left out


def find_sources(paths: Sequence[Path]) -> list[Source]:
    """Each path is a picture, one map of a set, or a folder of pictures, of maps or of such folders."""
    sources = _group([path for path in paths if not path.is_dir()])
    for folder in (path for path in paths if path.is_dir()):
        try:
            inside = _in_folder(folder, _DEEPEST)
        except OSError as error:
            raise TexganError(
                f"Cannot read the folder {folder}: {error.strerror}. Check its rights."
            ) from error
        if not inside:
            raise _no_picture(folder, SUFFIXES)
        sources += inside
    return sources


def _listed(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX")))


def _in_folder(folder: Path, depth: int) -> list[Source]:
    listed = _listed(folder)
    sources = _group([path for path in listed if path.suffix.lower() in SUFFIXES and path.is_file()])
    name = folder.resolve().name
    if depth and sum(len(source.files) for source in sources) <= 1:
        below = [found for path in listed if path.is_dir() for found in _in_folder(path, depth - 1)]
        sources += [source for source in below if len(source.files) > 1 or not sources]
        if len(below) == 1 and below[0] in sources and below[0].name.lower() != "textures":  # Poly Haven's
            name = below[0].name
    # Beside a PBR set, a lone picture is the set's preview.
    sources = [source for source in sources if len(source.files) > 1] or sources
    return [replace(sources[0], name=name)] if len(sources) == 1 else sources


def _group(files: Sequence[Path]) -> list[Source]:
    candidates: dict[tuple[Path, str], dict[str | None, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for path in files:
        name, role = role_of(path)
        candidates[path.parent, name][role].append(path)
    sources = []
    for (folder, name), members in candidates.items():
        roles = {role: paths for role, paths in members.items() if role and role != "unused"}
        if roles and None in members:
            roles.setdefault("color", members[None])  # wall.png beside wall_normal.png
        every = [path for paths in members.values() for path in paths]
        if "color" in roles and len(roles) > 1:
            sources.append(_as_set(name or folder.resolve().name, roles, every))
        elif len(roles) > 1:
            names = ", ".join(paths[0].name for paths in roles.values())
            raise TexganError(f"The maps {names} have no colour map. Add one whose name ends in _Color.")
        else:
            pictures = members.get("color") or every  # and not the preview beside a lone colour map
            sources += [Source(path.stem, {"color": path}) for path in pictures]
    return sources


def _as_set(name: str, roles: dict[str, list[Path]], every: list[Path]) -> Source:
    files, reasons = {}, dict.fromkeys(every, "it is no map that a material here has")
    for role, paths in roles.items():
        best = max(paths, key=lambda path: (not says_directx(path), path.exists() and path.stat().st_size))
        why = "OpenGL's" if any(map(says_directx, paths)) and not says_directx(best) else "the larger file"
        reasons |= dict.fromkeys(paths, f"{best.name} is also a {role} map, and is {why}")
        if role in _STAND_INS and _STAND_INS[role] in roles:
            reasons |= dict.fromkeys(paths, f"the set has a {_STAND_INS[role]} map")
        else:
            files[role] = best
    notes = (
        f"{path.name} is left out: {why}." for path, why in reasons.items() if path not in files.values()
    )
    return Source(name, files, tuple(notes))


def files_in(paths: Sequence[Path], suffixes: set[str]) -> list[Path]:
    """The paths, with each folder replaced by its files of those kinds."""
    files = []
    for path in paths:
        inside = (
            [file for file in _listed(path) if file.suffix.lower() in suffixes] if path.is_dir() else [path]
        )
        if not inside:
            raise _no_picture(path, suffixes)
        files += inside
    return files


def _no_picture(folder: Path, suffixes: set[str]) -> TexganError:
    return TexganError(
        f"The folder {folder} holds no picture. Give one with {', '.join(sorted(suffixes))} files."
    )
