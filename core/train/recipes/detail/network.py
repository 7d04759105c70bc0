"""A detail stage, as a description."""

from ....model.network import NetworkLayer

# By detail, so that a pixel costs less than one at detail 1. The second has less of the base to pay for.
_WIDTHS = {2: 16, 4: 24}
_NOISE = 8  # one hash


def stage_layers(detail: int, channels: int) -> tuple[NetworkLayer, ...]:
    """The stage that gives `detail`. It keeps its input as the picture, and adds what that lacks."""
    name, width = f"d{detail}", _WIDTHS[detail]
    return (
        NetworkLayer("emit", f"{name}.keep"),
        NetworkLayer("conv", f"{name}.in", width, 3),
        NetworkLayer("grain", f"{name}.grain", width, noise=_NOISE),
        NetworkLayer("gate", f"{name}.gate0"),
        NetworkLayer("conv", f"{name}.conv0", width, 3, activation="leaky", skip=True),
        NetworkLayer("gate", f"{name}.gate1"),
        NetworkLayer("conv", f"{name}.conv1", width, 3, activation="leaky", skip=True),
        NetworkLayer("conv", f"{name}.out", 4 * channels, 3),
        NetworkLayer("shuffle"),
        NetworkLayer("sum"),
    )
