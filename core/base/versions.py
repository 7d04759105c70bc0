"""The one check of a stored format's version."""

from .errors import TexganError
from .records import from_record


def check_version(found: object, newest: int, owner: object) -> int:
    """The version that `owner`, a file or a record in one, says it has. Versions count from 1."""
    try:
        version = from_record(int, found)
    except TexganError:
        version = 0
    if version < 1:
        raise TexganError(
            f"{owner} has version {found!r:.60}, which there never was. Correct it, or get a new copy."
        )
    if version > newest:
        raise TexganError(
            f"{owner} has version {version}, from a newer TexGAN; this one reads up to {newest}. "
            "Update TexGAN."
        )
    return version
