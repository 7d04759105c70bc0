"""The preview beside a model. It is signed, so that no other picture is ever replaced in its stead."""

import struct
import zlib
from collections.abc import Callable
from pathlib import Path

from .errors import TexganError
from .files import is_being_read, replacing

_END_BYTES = 12  # a PNG's IEND chunk
_MOST_BYTES = 128 << 20


def _signature(content: bytes) -> bytes:
    """A PNG text chunk with the checksum of all before it, which an edit to the picture invalidates."""
    chunk = b"tEXtComment\0TexGAN preview %08x" % zlib.crc32(content)
    return struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))


def is_preview(path: Path) -> bool:
    """Whether `write_preview` wrote this file, and nobody has changed it since."""
    try:
        content = path.read_bytes()[:-_END_BYTES] if path.stat().st_size <= _MOST_BYTES else b""
    except OSError:
        return False
    return content.endswith(_signature(content[: -len(_signature(b""))]))


def _names(model: Path) -> tuple[Path, Path]:
    return model.with_suffix(".preview.png"), model.with_suffix(".png")


def preview_of(model: Path) -> Path:
    """`wall.png` for `wall.safetensors`, or `wall.preview.png` if another picture had that name."""
    spare, usual = _names(model)
    return spare if is_preview(spare) else usual


def write_preview(model: Path, save: Callable[[Path], None]) -> Path:
    """`save` writes a PNG to the path that it is given. Returns where the preview went."""
    spare, usual = _names(model)
    for path in (preview_of(model), spare):
        if not path.exists() or (is_preview(path) and not is_being_read(path)):
            with replacing(path) as draft:
                save(draft)
                content = draft.read_bytes()
                body, end = content[:-_END_BYTES], content[-_END_BYTES:]
                draft.write_bytes(body + _signature(body) + end)
            return path
    raise TexganError(f"{usual.name} and {spare.name} are other pictures. Move them, or give another name.")
