"""Parsing a file's name into a set and a role. The files beside it decide between the readings."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from .roles import GREYS, LETTERS, UNUSED, in_alpha, packed

_WORDS = {
    "color": "color colour col clr albedo alb diffuse diff dif basecolor basecolour basecol base bc",
    "height": "displacement disp displace displ dsp dp height heights hgt hght ht parallax "
    "elevation elev dem dtm dsm heightfield",
    "depth": "depth",
    "bump": "bump",
    "normal": "normal normals nor nrm nrml nml nmap norm nm ddn",
    "roughness": "roughness rough rgh rghn",
    "gloss": "gloss glossiness glossy gls smoothness smooth",
    "ao": "ao ambientocclusion ambientocc ambocc ambient occlusion occ occl mixedao",
    "metalness": "metalness metallic metallicness metalic metal met mtl",
    "opacity": "opacity alpha opacitymask alphamask alphamasked transparency cutout opac",
    "arm": "arm orm aorm",
    "rma": "rma rmo rmao",
    "mra": "mra mro mrao",
    "arh": "ord ordp ard orh arh",
    "metal-rough": "mr",
    "mask map": "maskmap mask maos mods",
    "specular": "specular spec",
    UNUSED: "preview thumb thumbnail render sphere specularlevel refl reflection reflectivity cavity "
    "emission emissive emit id idmap translucency transmission sss scattering fuzz sheen curvature edge "
    "thickness position anisotropy roughao bentnormal bentnormals worldnormal worldspacenormal "
    "objectnormal normalobject slope altitude cluster flow water splat hillshade",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_INITIALS = dict.fromkeys("dcba", "color") | dict.fromkeys("se", UNUSED)
_INITIALS |= {"n": "normal", "h": "height", "r": "roughness", "g": "gloss", "m": "metalness", "o": "ao"}
_INITIALS |= {"ms": "mask map", "mask": "mask"}
# These are also what a material is called, as in "rough_metal_wall".
_EVERYDAY = {
    "color",
    "colour",
    "base",
    "rough",
    "smooth",
    "gloss",
    "glossy",
    "metal",
    "metallic",
    "bump",
    "arm",
}
_LONGEST_PHRASE = 6  # words

_CONVENTION = "gl|ogl|opengl|dx|directx"
_MAP = re.compile(rf"(.{{2,}}?)(?:map|tex|original)?(?:{_CONVENTION})?")
_RUN_ON = re.compile(r"(?<=[a-z]{3})(normal|albedo|diffuse|roughness|height|displacement|metalness)(map)?\b")
_TOKEN = re.compile(r"\d+x\d+|\d+(?:k|bits?|px)\b|(?:var|lod)\d+|[^\W\d_]+|\d+")
# What the maps of one set may differ in: size, depth, format, convention and colour space.
_VARIETY = re.compile(
    rf"{_CONVENTION}|\d{{1,2}}k|\d+(x\d+|bits?|px)|(var|lod)\d*|png|jpe?g|exr|tiff?|tga|map|tex|texture|original"
    "|srgb|raw|linear|lin|aces|acescg|utility"
)
_SIZES_AND_DEPTHS = {"8", "16", "32", *(str(256 << n) for n in range(7))}


@dataclass(frozen=True)
class Reading:
    name: str  # of the set
    roles: tuple[str, ...] = ()  # none for a plain picture; a second is its alpha's
    last: bool = False  # nothing of the set's name follows the role
    sure: bool = False  # the word can hardly be meant otherwise
    initial: str = ""  # if that is all that there is of the word

    @property
    def key(self) -> str:
        """A key that is the same for "OldWall_01" and "old-wall01"."""
        return self.name.replace("_", "")


def readings(path: Path) -> list[Reading]:
    """The name's readings, the likeliest first. The last takes it for a plain picture."""
    text = re.sub(r"(?i)non[\W_]?colou?r|srgb", "_", path.stem)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower().replace("_", " ")
    text = _RUN_ON.sub(r" \g<0>", text)
    tokens = [*_TOKEN.finditer(text)]
    found = []
    for stop in range(len(tokens), 0, -1):
        for start in range(max(0, stop - _LONGEST_PHRASE), stop):
            phrase = "".join(token[0] for token in tokens[start:stop])
            if roles := _meaning(phrase):
                after = [token for token in _telling(tokens[stop:]) if token[0] not in _SIZES_AND_DEPTHS]
                sure = phrase not in _INITIALS and (
                    not after or (phrase not in _EVERYDAY and len(phrase) > 2)
                )
                name = _joined([*_telling(tokens[:start]), *after])
                found.append(Reading(name, roles, not after, sure, phrase if len(phrase) == 1 else ""))
    return [*found, Reading(_joined(_telling(tokens)))]


def role_of(path: Path) -> tuple[str, str | None]:
    """The set and the role of a file that has no neighbours: "rough_wall" is then a plain picture."""
    best = next(reading for reading in readings(path) if reading.sure or not reading.roles)
    return best.name, best.roles[0] if best.roles else None


def says_directx(path: Path) -> bool:
    """Whether the name marks a DirectX normal map, as Unreal's names do too."""
    named = re.search(r"(normal|nrm|nor|[\W_])(dx|directx)([\W_\d]|$)", path.stem.lower())
    return bool(named or re.match(r"T_.+_N([\W_]|$)", path.stem))


def _telling(tokens: list[re.Match[str]]) -> list[re.Match[str]]:
    """The words that belong to a set's name. "OpenGL" and "DirectX" come as two words."""
    words = [token[0] for token in tokens]
    halves = {
        place + half
        for place in range(len(words))
        if words[place : place + 2] in (["open", "gl"], ["direct", "x"])
        for half in (0, 1)
    }
    return [t for place, t in enumerate(tokens) if place not in halves and not _VARIETY.fullmatch(t[0])]


def _joined(tokens: list[re.Match[str]]) -> str:
    ends = {token.end() for token in tokens}
    return "".join(("" if token.start() in ends else "_") + token[0] for token in tokens).lstrip("_")


@lru_cache(4096)
def _meaning(phrase: str) -> tuple[str, ...]:
    if phrase in _INITIALS:
        return (_INITIALS[phrase],)
    bare = _MAP.fullmatch(phrase)
    match _sequence(phrase, 3) or (_sequence(bare[1], 3) if bare else ()):
        case ("specular",):
            return (UNUSED,)
        case (role,):
            return (role,)
        case ("color" | "normal" as role, grey) if grey in GREYS:
            return (role,) if grey == "opacity" else (role, in_alpha(grey))
        case ("metalness", "gloss"):
            return ("mask map",)
        case ("specular", "gloss"):
            return (in_alpha("gloss"),)
        case ("metalness", "roughness") | ("roughness", "metalness"):
            return ("metal-rough",)
        case (_, _, _) as three if len({*three} & {*LETTERS}) == 3:
            return (packed(*three),)
    return ()


def _sequence(phrase: str, most: int) -> tuple[str, ...]:
    """The roles of up to `most` words that make up the phrase."""
    if phrase in _ROLES:
        return (_ROLES[phrase],)
    for cut in range(len(phrase) - 2, 1, -1) if most > 1 else ():
        if phrase[:cut] in _ROLES and (rest := _sequence(phrase[cut:], most - 1)):
            return _ROLES[phrase[:cut]], *rest
    return ()
