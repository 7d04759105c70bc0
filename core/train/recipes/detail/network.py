"""A detail stage, as a description."""

from ....model.network import Layer

# By detail, so that a pixel costs less than one at detail 1. The second has less of the base to pay for.
_WIDTHS = {2: 16, 4: 24}
_NOISE = 8  # one hash


def stage_layers(detail: int, channels: int) -> tuple[Layer, ...]:
    """The stage that gives `detail`. It keeps its input as the picture, and adds what that lacks."""
    name, width = f"d{detail}", _WIDTHS[detail]
    return (
        Layer("emit", f"{name}.keep"),
        Layer("conv", f"{name}.in", width, 3),
        Layer("grain", f"{name}.grain", width, noise=_NOISE),
        Layer("gate", f"{name}.gate0"),
        Layer("conv", f"{name}.conv0", width, 3, activation="leaky", skip=True),
        Layer("gate", f"{name}.gate1"),
        Layer("conv", f"{name}.conv1", width, 3, activation="leaky", skip=True),
        Layer("conv", f"{name}.out", 4 * channels, 3),
        Layer("shuffle"),
        Layer("sum"),
    )
