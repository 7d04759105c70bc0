"""Sorting the paths that a user gives into pictures and PBR sets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...base.errors import TexganError
from ..pictures import HEIGHT_SUFFIXES, SUFFIXES
from .folders import DEEPEST, among_given, left_out_lines, listing, nothing_in
from .grouping import PLAIN, Group, by_names_and_pixels
from .names import readings, says_directx
from .roles import STAND_INS, in_words

_PREVIEW = re.compile(r"(^|_)(preview|thumb|thumbnail)(_|$)")

LeftOut = dict[Path, str]


@dataclass(frozen=True)
class Source:
    """The files of one exemplar, by role. A plain picture has only "color"; a file may have two roles."""

    name: str
    files: dict[str, Path]
    notes: tuple[str, ...] = ()  # on the files that are left out or guessed at

    @property
    def is_set(self) -> bool:
        return len(self.files) > 1


def find_sources(paths: Sequence[Path]) -> list[Source]:
    """Each path is a picture, one map of a set, or a folder of pictures, of maps or of such folders."""
    given = among_given([path for path in paths if not path.is_dir()])
    left_out = dict(given.left_out)
    sources = _among(given.pictures, left_out, given.left_out)
    for folder in (path for path in paths if path.is_dir()):
        unread: LeftOut = {}
        if not (inside := _in_folder(folder, DEEPEST, unread)):
            raise nothing_in(folder, unread)
        sources += inside
        left_out |= unread
    if given.pictures and not sources:
        raise TexganError(" ".join(["There is no colour to learn from.", *left_out_lines(left_out)]))
    return [replace(s, notes=(*s.notes, *left_out_lines(left_out))) for s in sources[:1]] + sources[1:]


def _in_folder(folder: Path, depth: int, left_out: LeftOut) -> list[Source]:
    listed = listing(folder)
    left_out |= listed.left_out
    sources = _among(listed.pictures, left_out, listed.left_out)
    name = folder.resolve().name
    for source in sources[:]:
        if not source.is_set and source.files["color"].suffix.lower() in HEIGHT_SUFFIXES - SUFFIXES:
            left_out[source.files["color"]] = "it is a height map of no set, such as --method tilegan takes"
            sources.remove(source)
    if depth and sum(len(source.files) for source in sources) <= 1:
        below = [found for path in listed.folders for found in _in_folder(path, depth - 1, left_out)]
        sources += [source for source in below if source.is_set or not sources]
        _leave_out([s for s in below if s not in sources], "a folder above it has a picture too", left_out)
        if len(below) == 1 and below[0] in sources and below[0].name.lower() != "textures":  # Poly Haven's
            name = below[0].name
    else:
        left_out |= dict.fromkeys(listed.folders, "it is a folder beside the pictures")
    if any(source.is_set for source in sources):
        lone = [source for source in sources if not source.is_set]
        _leave_out(lone, "it lies beside a PBR set and is none of its maps, so it may be a preview", left_out)
        sources = [source for source in sources if source.is_set]
    return [replace(sources[0], name=name)] if len(sources) == 1 else sources


def _leave_out(sources: list[Source], why: str, left_out: LeftOut) -> None:
    left_out |= {path: why for source in sources for path in source.files.values()}


def _among(files: Sequence[Path], left_out: LeftOut, unread: LeftOut) -> list[Source]:
    """The pictures' sources. Unused ones go to `left_out`. `unread` are unreadable files beside them."""
    groups = by_names_and_pixels(files)
    sources = []
    whole = any(group.maps and group.colours and not _PREVIEW.search(group.name) for group in groups)
    for group in groups:
        if whole and _PREVIEW.search(group.name):
            left_out |= dict.fromkeys((*group.paths, *group.left_out), "it is a preview")
        elif group.colours and group.maps:
            sources.append(_as_set(group))
        elif len(group.maps) > 1:
            raise _no_colour(group, unread)
        elif group.colours:
            left_out |= group.left_out
            previews = {*group.files.get(PLAIN, ())} - {*group.colours}
            left_out |= dict.fromkeys(previews, "it is the preview of a colour map")
            sources += [Source(path.stem, {"color": path}) for path in group.colours]
        else:
            why = f"it is a {group.maps[0]} map, and no colour goes with it (whose name would end in _Color)"
            left_out |= group.left_out | dict.fromkeys(group.paths, why)
    return sources


def _no_colour(group: Group, unread: LeftOut) -> TexganError:
    colours = {path: why for path, why in unread.items() if ("color",) in (r.roles for r in readings(path))}
    remedy = " ".join(left_out_lines(colours)) or f"Give it with them, as {group.name}_Color.png or the like."
    return TexganError(
        f"The maps {', '.join(path.name for path in group.paths)} have no colour map. {remedy}"
    )


def _as_set(group: Group) -> Source:
    roles = {"color": group.colours} | {role: group.files[role] for role in group.maps}
    doubles = {path for role, paths in roles.items() if role.endswith("in alpha") for path in paths}
    files: dict[str, Path] = {}
    reasons = dict.fromkeys(group.paths, "it is the set's preview") | group.left_out
    for role, paths in roles.items():
        best = max(
            paths, key=lambda p: (p not in doubles, not says_directx(p), p.exists() and p.stat().st_size)
        )
        for path in paths:
            why = "is OpenGL's" if says_directx(path) and not says_directx(best) else "is the larger file"
            reasons[path] = f"{best.name} is also a {in_words(role)} map, and {why}"
        grey = role.removesuffix(" in alpha")
        better = grey if grey != role and grey in roles else STAND_INS.get(grey)
        # The role of a chosen file's alpha stays in any case, or that would be taken for opacity.
        if better in roles and best not in files.values():
            reasons |= dict.fromkeys(paths, f"the set has a {better} map")
        else:
            files[role] = best
    notes = [f"{path.name} is known by its pixels alone." for path in group.guessed if path in files.values()]
    notes += left_out_lines({path: why for path, why in reasons.items() if path not in files.values()})
    return Source(group.name or files["color"].parent.resolve().name, files, tuple(notes))
