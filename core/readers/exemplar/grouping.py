"""Which files make a set: those whose names are the same but for a role, if their pixels confirm it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile
from pathlib import Path

from ...base.arrays import Array
from ...base.errors import TexganError
from ..pictures import glimpse, picture_size
from .evidence import IS_RELIEF, is_grey, is_normal_map, is_one_map, relief_in
from .names import Reading, readings
from .roles import GREYS, UNUSED

PLAIN = "plain"
"""The role of a picture whose name has none."""

_MOST_GLIMPSES = 128  # kept in memory

Look = Callable[[Path], Array | None]
Members = dict[Path, Reading]


@dataclass(eq=False)
class Group:
    """A set, or a lone picture."""

    name: str
    files: dict[str, list[Path]]  # by role; there may be several of one
    left_out: dict[Path, str] = field(default_factory=dict)  # and why
    guessed: list[Path] = field(default_factory=list)  # whose pixels told their role

    @property
    def paths(self) -> list[Path]:
        return [*dict.fromkeys(path for paths in self.files.values() for path in paths)]

    @property
    def colours(self) -> list[Path]:
        return self.files.get("color") or self.files.get(PLAIN, [])

    @property
    def maps(self) -> list[str]:
        """The group's roles other than colour."""
        return [role for role in self.files if role not in ("color", PLAIN)]


def by_names(paths: Sequence[Path], look: Look) -> list[Group]:
    """The groups, in the order of their first files. A file that matches no other is a group of its own."""
    every = {path: readings(path) for path in paths}
    candidates = _candidates(every)
    # "wood_rough" is the roughness of a set "wood" if there is one, and no part of a set "wood_rough".
    sets = {place for place, members in candidates.items() if _is_plainly_a_set(members)}
    for path, possible in every.items():
        if certain := [r for r in possible if r.sure and (path.parent, r.key) in sets]:
            every[path] = [max(certain, key=lambda reading: (reading.last, len(reading.key)))]
    candidates = _candidates(every)
    free = dict.fromkeys(paths)
    groups = []
    for members in sorted(candidates.values(), key=_promise, reverse=True):
        if group := _as_group({path: members[path] for path in members if path in free}, look):
            groups.append(group)
            for path in (*group.paths, *group.left_out):
                del free[path]
    groups += [_alone(path) for path in free]
    order = {path: place for place, path in enumerate(paths)}
    return sorted(groups, key=lambda group: min(map(order.__getitem__, group.paths)))


def by_names_and_pixels(paths: Sequence[Path]) -> list[Group]:
    """`by_names`, with stray maps given to the colour that they most likely belong to."""
    look = lru_cache(_MOST_GLIMPSES)(glimpse)
    groups = by_names(paths, look)
    for group in groups:
        _correct(group, look)
    for stray in [group for group in groups if not group.colours]:
        if host := _host(stray, groups, look):
            for role, files in stray.files.items():
                host.files.setdefault(role, []).extend(files)
            host.left_out |= stray.left_out
            host.guessed += stray.guessed
            groups.remove(stray)
    for host in [group for group in groups if group.maps or "color" in group.files]:
        _take_in_unnamed(host, groups, look)
    return groups


def _candidates(every: dict[Path, list[Reading]]) -> dict[tuple[Path, str], Members]:
    """The files that could make each set, by its folder and key."""
    candidates: dict[tuple[Path, str], Members] = defaultdict(dict)
    for path, possible in every.items():
        for reading in possible:
            candidates[path.parent, reading.key].setdefault(path, reading)
    return candidates


def _is_plainly_a_set(members: Members) -> bool:
    roles = {reading.roles[0] for reading in members.values() if reading.sure}
    return "color" in roles and len(roles) > 1


def _promise(members: Members) -> tuple[bool, int, int]:
    roles = {reading.roles[:1] for reading in members.values()}
    return ("color",) in roles, len(roles), sum(reading.last for reading in members.values())


def _as_group(members: Members, look: Look) -> Group | None:
    if len({reading.roles[:1] for reading in members.values()}) < 2:
        return None
    named = any(reading.sure and reading.roles[0] == "color" for reading in members.values())
    named |= len({reading.roles for reading in members.values() if reading.sure}) > 2
    group = Group(next(iter(members.values())).name, {})
    for path, reading in members.items():
        trusted = not reading.roles or (named and reading.sure)
        for role in (reading.roles or (PLAIN,)) if trusted else _borne_out(reading, look(path)):
            group.files.setdefault(role, []).append(path)
    _settle_initials(group, members, look)
    unused = group.files.pop(UNUSED, [])
    group.left_out = dict.fromkeys(unused, "it is no map that a material here has")
    if len(group.files) > 1 or (unused and {"color", "height", PLAIN} & {*group.files}):
        return group
    return None


def _borne_out(reading: Reading, pixels: Array | None) -> tuple[str, ...]:
    """The reading's roles, or none if the pixels contradict them."""
    role = reading.roles[0]
    if role == "mask":  # Unity's, or anything at all in black and white
        return ("mask map",) if pixels is not None and not is_grey(pixels) else ()
    if pixels is None:
        return reading.roles
    if role == "normal":
        return reading.roles if reading.sure or is_normal_map(pixels) else ()
    if role == "bump" and is_normal_map(pixels):
        return ("normal",)
    if role in GREYS or role == UNUSED:
        return reading.roles if is_one_map(pixels) else ()
    return () if role == "color" and is_normal_map(pixels) else reading.roles


def _settle_initials(group: Group, members: Members, look: Look) -> None:
    """A, B, C and D can each stand for colour. Beside a better colour, B is bump and D is displacement."""
    colours = group.files.get("color", [])
    for path in colours[:] if len(colours) > 1 and "normal" in group.files else ():
        if len(colours) > 1 and members[path].initial and _is(is_grey, look(path)):
            colours.remove(path)
            role = {"b": "bump", "d": "height"}.get(members[path].initial, UNUSED)
            group.files.setdefault(role, []).append(path)


def _alone(path: Path) -> Group:
    every = readings(path)
    colour = next((reading for reading in every if reading.sure and reading.last), None)
    if colour and colour.roles[0] == "color":
        return Group(colour.name, {role: [path] for role in colour.roles})
    return Group(every[-1].name, {PLAIN: [path]})


def _is(test: Callable[[Array], bool], pixels: Array | None) -> bool:
    return pixels is not None and test(pixels)


def _correct(group: Group, look: Look) -> None:
    """Find the normal maps that are called something else, or nothing."""
    for role in (PLAIN, "bump") if "normal" not in group.files else ():
        for path in group.files.get(role, [])[:]:
            if _is(is_normal_map, look(path)):
                group.files[role].remove(path)
                group.files.setdefault("normal", []).append(path)
                group.guessed.append(path)
    group.files = {role: paths for role, paths in group.files.items() if paths}


def _host(stray: Group, groups: list[Group], look: Look) -> Group | None:
    """The one picture whose name is nearest, if it is near at all or has the very same size."""
    path = stray.paths[0]
    hosts = {
        group: _shared_letters(path, group.colours[0])
        for group in groups
        if group.colours
        and group.colours[0].parent == path.parent
        and ("color" in group.files or not _is(is_grey, look(group.colours[0])))
    }
    nearest = [group for group, shared in hosts.items() if shared == max(hosts.values())]
    nearest = [group for group in nearest if "color" in group.files] or nearest
    if len(nearest) != 1:
        return None
    (host,) = nearest
    return host if _related(host.name, stray.name) or _same_size(host.colours[0], path) else None


def _shared_letters(first: Path, second: Path) -> int:
    pairs = zip(first.stem.lower(), second.stem.lower(), strict=False)
    return len([*takewhile(lambda pair: pair[0] == pair[1], pairs)])


def _related(first: str, second: str) -> bool:
    """Whether one name is the other with more words after it."""
    return f"{first}_".startswith(f"{second}_") or f"{second}_".startswith(f"{first}_")


def _same_size(first: Path, second: Path) -> bool:
    with suppress(TexganError):
        return picture_size(first) == picture_size(second)
    return False


def _take_in_unnamed(host: Group, groups: list[Group], look: Look) -> None:
    """Lone pictures that are the set's too: a grey map under a longer name, or under none that is known."""
    folder, unknown = host.paths[0].parent, {}
    for lone in [g for g in groups if [*g.files] == [PLAIN] and g.paths[0].parent == folder]:
        path = lone.paths[0]
        grey = _is(is_one_map, look(path))
        named = bool(host.name) and _related(host.name, lone.name)
        roles = [
            reading.roles[0]
            for reading in readings(path)
            if reading.sure and (_related(host.name, reading.name) or (host.maps and not reading.name))
        ]
        if grey and roles and roles[0] in GREYS:
            host.files.setdefault(roles[0], []).append(path)
        elif (named and (grey or host.maps)) or (grey and host.guessed):
            unknown[path] = grey
        else:
            continue
        groups.remove(lone)
    host.left_out |= dict.fromkeys(unknown, "neither its name nor its pixels tell which map it is")
    normal = look(host.files["normal"][0]) if unknown and "normal" in host.files else None
    if normal is not None and "height" not in host.files:
        fits = {
            path: relief_in(normal, p) for path in unknown if unknown[path] and (p := look(path)) is not None
        }
        if fits and max(fits.values()) > IS_RELIEF:
            best = max(fits, key=fits.__getitem__)
            host.files["height"] = [best]
            host.guessed.append(best)
            del host.left_out[best]
