"""What to type into an engine's importer."""

from .presets import PresetName


def import_settings(
    preset: PresetName, side: tuple[int, int], pixel: tuple[float, float], heights: tuple[float, float]
) -> dict[str, str]:
    """For a file of `side` (width, height) pixels of `pixel` metres, in the importer's own labels."""
    low, high = heights
    width, length = ((count - 1) * metres for count, metres in zip(side, pixel, strict=True))
    if preset == "unreal":  # centimetres; at a Z scale of 100 the 16 bits span 512 m around the actor
        return {
            "Scale": f"X {100 * pixel[0]:.6g}, Y {100 * pixel[1]:.6g}, Z {100 * (high - low) / 512:.6g}",
            "Location": f"Z {100 * (low + high) / 2:.7g}",
        }
    if preset.startswith("unity"):
        return {
            "Depth": "Bit 16",
            "Resolution": str(side[0]),
            "Byte Order": "Windows",
            "Flip Vertically": "on",
            "Terrain Size": f"X {width:.7g}, Y {high - low:.6g}, Z {length:.7g}",
            "Position": f"Y {low:.6g}",
        }
    if preset == "godot":
        return {
            "Vertex Spacing": f"{pixel[0]:.6g}",
            "R16 Range": f"{low:.6g} to {high:.6g} (an EXR is in metres already)",
        }
    return {"Size": f"{width:.7g} x {length:.7g} m", "Heights": f"{low:.6g} to {high:.6g} m"}


def layer_settings(preset: PresetName, name: str, metres: float, pixel: float) -> dict[str, str]:
    """For a layer whose texture is `metres` wide."""
    if preset == "unreal":  # a Landscape Layer Coords node counts in quads
        return {f"Mapping Scale of {name}": f"{metres / pixel:.4g}"}
    if preset == "godot":
        return {f"UV Scale of {name}": f"{1 / metres:.4g}"}
    return {f"Tiling Size of {name}": f"{metres:.4g}"}
