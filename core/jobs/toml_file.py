"""Reading a TOML file as people type and save it."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.errors import TexganError, unknown
from ..base.files import read_text

_MAX_BYTES = 1 << 20
_TOKEN = re.compile(r"""#.*|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|"[^"\n]*\\"(?=\s*(?:[,\]#]|$))""", re.MULTILINE)
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9a-fA-F]{4})(?!$)')
_CURLY = re.compile('(?<==)([^"\'#\n]*[\u201c\u201d][^"#\n]*)')


@dataclass(frozen=True)
class TomlFile:
    path: Path
    text: str
    table: dict[str, Any]

    def keyed(self, table: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
        """`table` with its keys in lower case. One that is not `known` is refused, with its line."""
        for key in table:
            if key.strip().lower() not in known:
                found = re.search(
                    rf"""(?:^|[{{,])[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=\].]""", self.text, re.MULTILINE
                )
                line = f", line {self.text.count(chr(10), 0, found.start()) + 1}" if found else ""
                raise TexganError(f"{self.path.name}{line}: {unknown('key', key, known)}")
        return {key.strip().lower(): value for key, value in table.items()}


def read_toml(path: Path) -> TomlFile:
    # A word processor's or a web page's quotes and spaces.
    text = _CURLY.sub(lambda found: re.sub("[\u201c\u201d]", '"', found[0]), read_text(path, _MAX_BYTES))
    text = _TOKEN.sub(_with_plain_backslashes, text.replace("\N{NO-BREAK SPACE}", " "))
    try:
        return TomlFile(path, text, tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise TexganError(
            f"The job file {path} is not valid TOML: {error}. Correct it there; text needs quotes."
        ) from error


def _with_plain_backslashes(token: re.Match[str]) -> str:
    """No job has a use for a tab or a line break, so in "maps\\new" the backslash is a Windows path's."""
    text = token[0]
    if not text.startswith('"') or "\\" not in _MEANT_ESCAPE.sub("", text):
        return text
    return text.replace("\\", "\\\\")
