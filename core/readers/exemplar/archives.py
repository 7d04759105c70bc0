"""Exemplars as they are downloaded: in zips."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfileobj

from ...base.errors import TexganError
from ...base.files import safe_name
from ..pictures import HEIGHT_SUFFIXES, SIDECARS

MAX_MEMBERS, MAX_BYTES = 2000, 8 << 30


@contextmanager
def unpacked(paths: Sequence[Path]) -> Iterator[tuple[Path, ...]]:
    """The paths, with each zip replaced by a temporary folder. What is never read is left empty."""
    with tempfile.TemporaryDirectory(prefix="texgan-") as folder:
        yield tuple(
            _unpack(path, Path(folder, str(number), safe_name(path.stem)))
            if path.suffix.lower() == ".zip" and not path.is_dir()
            else path
            for number, path in enumerate(paths)
        )


def _unpack(path: Path, folder: Path) -> Path:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {place: member for member in archive.infolist() if (place := _place_of(member))}
            wanted = {place for place in members if place.suffix.lower() in HEIGHT_SUFFIXES | SIDECARS}
            if len(wanted) > MAX_MEMBERS or sum(members[place].file_size for place in wanted) > MAX_BYTES:
                raise TexganError(
                    f"{path} holds over {MAX_MEMBERS} pictures or {MAX_BYTES >> 30} GB. "
                    "Unpack it, and give the files that you need."
                )
            if not any(place.suffix.lower() in HEIGHT_SUFFIXES for place in wanted):
                kinds = ", ".join(sorted({place.suffix for place in members} - {""})[:8]) or "empty"
                raise TexganError(
                    f"{path} holds no picture that is read, only {kinds} files. "
                    "Download the set as JPG, PNG or EXR maps."
                )
            for place in [*wanted, *sorted({*members} - wanted)[:MAX_MEMBERS]]:
                (folder / place).parent.mkdir(parents=True, exist_ok=True)
                with (folder / place).open("wb") as target:
                    if place in wanted:
                        with archive.open(members[place]) as source:
                            copyfileobj(source, target)  # zipfile stops at the size that was counted above
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise TexganError(
            f"Cannot unpack {path}: {error}. Check the path, download it again, or unpack it yourself."
        ) from error
    return folder


def _place_of(member: zipfile.ZipInfo) -> Path | None:
    """A member's path, kept inside the folder whatever the zip says. None for folders and system files."""
    *folders, name = member.filename.replace("\\", "/").split("/")
    suffix = Path(name).suffix
    if not suffix[1:].isalnum() or len(suffix) > 12 or name.startswith(".") or "__MACOSX" in folders:
        return None
    return Path(*map(safe_name, folders[-3:]), safe_name(Path(name).stem) + suffix)
