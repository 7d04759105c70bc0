"""What a folder holds, and why some of it is not read."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import TexganError
from ...base.previews import is_preview
from ..pictures import picture_size, why_unread

_LITTER = (".", "__MACOSX", "Thumbs.db", "desktop.ini")
DEEPEST = 3  # folders within folders
_MOST_NAMED = 32  # files in one line


@dataclass
class Listing:
    pictures: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    left_out: dict[Path, str] = field(default_factory=dict)


def listing(folder: Path) -> Listing:
    found = Listing()
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith(_LITTER))
    except OSError as error:
        raise TexganError(f"Cannot read the folder {folder}: {error.strerror}. Check its rights.") from error
    for path in paths:
        if path.is_dir():
            found.folders.append(path)
        elif path.suffix == ".png" and is_preview(path):
            found.left_out[path] = "it is a model's preview"
        elif why := why_unread(path) if path.is_file() else "it is a link to nothing, or no file":
            found.left_out[path] = why
        else:
            found.pictures.append(path)
    return found


def among_given(files: Sequence[Path]) -> Listing:
    """A shell's `*` gives whatever lies beside the pictures too. A file given alone is always tried."""
    unread = {
        path: why for path in files if path.is_file() and (why := why_unread(path)) and not _opens(path)
    }
    if len(unread) == len(files):
        return Listing([*files])
    return Listing([path for path in files if path not in unread], left_out=unread)


def _opens(path: Path) -> bool:
    try:
        picture_size(path)
    except TexganError:
        return False
    return True


def left_out_lines(left_out: Mapping[Path, str]) -> list[str]:
    """One line for each reason that files were left out."""
    names = defaultdict(list)
    for path, why in left_out.items():
        names[why].append(path.name)
    lines = []
    for why, every in names.items():
        more = f" and {len(every) - _MOST_NAMED} more" if len(every) > _MOST_NAMED else ""
        verb = "is left out:" if len(every) == 1 else "are left out, each because"
        lines.append(f"{', '.join(every[:_MOST_NAMED])}{more} {verb} {why}.")
    return lines


def nothing_in(place: Path, left_out: Mapping[Path, str]) -> TexganError:
    lines = " ".join(left_out_lines(left_out)) or "Give one with PNG, JPEG, TIFF or EXR files."
    return TexganError(f"The folder {place} holds no picture to learn from. {lines}")
