"""The error that a user can do something about."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class TexganError(Exception):
    """Bad input or a missing part. The message is one line that names the cause and the remedy."""


def unknown(kind: str, name: object, known: Iterable[str]) -> TexganError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return TexganError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def require(module: str, purpose: str, package: str | None = None, also: Iterable[str] = ()) -> ModuleType:
    """Import a library that Blender's bare Python lacks. `also` are packages that would be missed next."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = package or module
        raise TexganError(
            f"{purpose} needs {package}, which this Python cannot import ({error}). "
            f"Install it with `pip install {' '.join([package, *also])}`."
        ) from error
