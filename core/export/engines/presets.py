"""The table of presets. docs/engines.md describes what each writes."""

from typing import Literal

from .gltf.preset import GLTF
from .godot.preset import GODOT
from .preset import PLAIN, Preset, packings
from .unity.preset import UNITY_HDRP, UNITY_URP
from .unreal import UNREAL

__all__ = ["PRESETS", "PresetName", "packings"]

PresetName = Literal["none", "gltf", "unreal", "unity-urp", "unity-hdrp", "godot"]
PRESETS = {
    preset.name: preset for preset in (Preset("none", PLAIN), GLTF, UNREAL, UNITY_URP, UNITY_HDRP, GODOT)
}
