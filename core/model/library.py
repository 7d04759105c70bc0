"""Finding models: those that ship, and the user's own gallery."""

import filecmp
import os
import re
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..base.errors import TexganError, unknown
from ..base.files import cannot_write, replacing, safe_name
from ..base.previews import preview_of
from .file import SHIPPED as SHIPPED
from .file import SUFFIX, read_model
from .model import Model

GALLERY_VARIABLE = "TEXGAN_MODELS"

# The names that have always been ours. Users' models may have had any other first, and then they keep it.
_RESERVED = frozenset(
    {"bark", "bricks", "canyon", "chainmail", "clay_roof_tiles", "cobblestones", "concrete", "earth"}
    | {"fabric", "floor_tiles", "grass", "ground_mix", "mossy_ground", "mountains", "night_sky"}
    | {"oil_painting", "pattern_mix", "pebbles", "rock", "round_tiles", "rust", "sand", "wood_floor"}
    | {"wood_planks"}
)


def models_in(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob(f"[!.]*{SUFFIX}"))}


def user_folder() -> Path:
    """Ours in the system's folder for user data, which outlives Blender and the add-on."""
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local") / "TexGAN"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "TexGAN"
    return Path(os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")) / "texgan"


def user_gallery() -> Path:
    return user_folder() / "models"


def list_models() -> dict[str, Path]:
    """The models that can be asked for by name: the shipped, those in $TEXGAN_MODELS, and the user's own."""
    return shipped_and(user_gallery(), Path(os.environ.get(GALLERY_VARIABLE) or user_gallery()))


def shipped_and(*folders: Path) -> dict[str, Path]:
    """Of two models with one name, that of the later folder."""
    found = models_in(SHIPPED)
    for folder in folders:
        found |= {name: path for name, path in models_in(folder).items() if name not in _RESERVED}
    return found


def editions(models: Mapping[str, Path]) -> dict[str, list[str]]:
    """The shipped among `models` by their plain name, oldest first: "rock" has "rock" and "rock_2"."""
    found: dict[str, list[str]] = {}
    for name in sorted(models, key=lambda name: (len(name), name)):
        if models[name].parent == SHIPPED:
            found.setdefault(re.sub(r"_\d+$", "", name), []).append(name)
    return found


def is_path(model: str) -> bool:
    return model.lower().endswith(SUFFIX) or "/" in model or "\\" in model


def find_model(model: str | Path) -> Path:
    if isinstance(model, Path) or is_path(model):
        return Path(model).expanduser()
    known = list_models()
    folded = {name.casefold(): path for name, path in known.items()}
    path = known.get(model) or folded.get(model.strip().casefold())
    if path is None and not os.path.isfile(model):
        raise unknown("model", model, known)
    return path or Path(model)


def load_model(model: str | Path) -> Model:
    """Load a model by its name, or from the path of its file."""
    return read_model(find_model(model))


def thumbnail_of(model: Path) -> Path:
    return preview_of(model)


def checkpoint_of(model: Path) -> Path:
    return model.with_suffix(".checkpoint")


def free_path(gallery: Path, name: str) -> Path:
    """A place in `gallery` for a model called `name`, numbered if that name is taken."""
    taken = {other.casefold() for other in models_in(SHIPPED) | models_in(gallery)}
    stem = candidate = safe_name(name)
    number = 1
    while candidate.casefold() in taken:
        number += 1
        candidate = f"{stem}_{number}"
    return gallery / f"{candidate}{SUFFIX}"


def import_model(source: Path, gallery: Path) -> Path:
    """Check a model and copy it into `gallery`."""
    read_model(source)
    target = free_path(gallery, source.stem)
    with replacing(target) as draft:
        shutil.copyfile(source, draft)
    return target


def move_models(source: Path, gallery: Path) -> None:
    """Each is deleted only once its copy is whole, so a move that is cut short can be repeated."""
    for model in models_in(source).values():
        same = (other for other in models_in(gallery).values() if filecmp.cmp(model, other, shallow=False))
        renamed = (gallery / model.name).exists() or model.stem in _RESERVED
        target = next(same, None) or (free_path(gallery, model.stem) if renamed else gallery / model.name)
        for part in (thumbnail_of, checkpoint_of, Path):
            if part(model).exists():
                with replacing(part(target)) as draft:
                    shutil.copyfile(part(model), draft)
        remove_model(model)


def rename_model(model: Path, name: str) -> Path:
    target = model if safe_name(name) == model.stem else free_path(model.parent, name)
    try:
        model.rename(target)
        for companion in (thumbnail_of, checkpoint_of):
            with suppress(FileNotFoundError):
                companion(model).rename(companion(target))
    except OSError as error:
        raise cannot_write(target, error) from error
    return target


def remove_model(model: Path) -> None:
    try:
        for path in (model, thumbnail_of(model), checkpoint_of(model)):
            path.unlink(missing_ok=True)
    except OSError as error:
        raise TexganError(f"Cannot remove {model}: {error.strerror}. Check the folder's rights.") from error
