"""A detail stage, as a description."""

from ....model.network import Layer

_WIDTH = 24  # as wide as leaves a pixel at detail 2 no dearer than one at detail 1
_NOISE = 8  # one hash


def stage_layers(detail: int, channels: int) -> tuple[Layer, ...]:
    """The stage that gives `detail`. It keeps its input as the picture, and adds what that lacks."""
    name = f"d{detail}"
    return (
        Layer("emit", f"{name}.keep"),
        Layer("conv", f"{name}.in", _WIDTH, 3),
        Layer("grain", f"{name}.grain", _WIDTH, noise=_NOISE),
        Layer("gate", f"{name}.gate0"),
        Layer("conv", f"{name}.conv0", _WIDTH, 3, activation="leaky", skip=True),
        Layer("gate", f"{name}.gate1"),
        Layer("conv", f"{name}.conv1", _WIDTH, 3, activation="leaky", skip=True),
        Layer("conv", f"{name}.out", 4 * channels, 3),
        Layer("shuffle"),
        Layer("sum"),
    )
