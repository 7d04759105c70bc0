"""What the adjustments do to a pixel. The engine runs these on arrays, and the add-on on Blender's nodes."""

from typing import Any, Protocol

LUMINANCE = (0.2126, 0.7152, 0.0722)  # of linear Rec. 709


class Value(Protocol):
    """A number or three for each pixel. Beside these it has +, - and *."""

    def dot(self, other: Any) -> Any: ...

    def clip(self, least: float, most: float, /) -> Any: ...


def graded(colour: Value, tint: Any, brightness: Any, saturation: Any) -> Any:
    """In linear light. The tint comes last, so that it can colour what has been made grey."""
    grey = colour.dot([[weight] for weight in LUMINANCE])
    return ((grey + (colour - grey) * saturation) * tint * brightness).clip(0.0, 1.0)


def roughened(roughness: Value, factor: Any) -> Any:
    return (factor * roughness).clip(0.0, 1.0)
