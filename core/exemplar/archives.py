"""Exemplars as they are downloaded: in zips."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfileobj

from ..base.errors import TexganError
from ..base.files import safe_name
from ..pictures import HEIGHT_SUFFIXES

MAX_MEMBERS, MAX_BYTES = 2000, 8 << 30


@contextmanager
def unpacked(paths: Sequence[Path]) -> Iterator[tuple[Path, ...]]:
    """The paths, with each zip replaced by a temporary folder of its pictures."""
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
            if len(members) > MAX_MEMBERS or sum(member.file_size for member in members.values()) > MAX_BYTES:
                raise TexganError(
                    f"{path} holds over {MAX_MEMBERS} pictures or {MAX_BYTES >> 30} GB. "
                    "Unpack it, and give the files that you need."
                )
            if not members:
                raise TexganError(f"{path} holds no picture. Download the set as JPG, PNG or EXR maps.")
            for place, member in members.items():
                (folder / place).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, (folder / place).open("wb") as target:
                    copyfileobj(source, target)  # zipfile stops at the size that was counted above
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise TexganError(
            f"Cannot unpack {path}: {error}. Check the path, download it again, or unpack it yourself."
        ) from error
    return folder


def _place_of(member: zipfile.ZipInfo) -> Path | None:
    """Inside the folder, whatever the zip says. None for what is not a picture."""
    *folders, name = member.filename.replace("\\", "/").split("/")
    suffix = Path(name).suffix
    if suffix.lower() not in HEIGHT_SUFFIXES or name.startswith(".") or "__MACOSX" in folders:
        return None
    return Path(*map(safe_name, folders[-3:]), safe_name(Path(name).stem) + suffix)
