"""Making our UV map the main one in a USD file.

Blender renames the map that renders to "st". If that is the user's, readers take their tangents from it,
and light the relief from the wrong side. If it is ours, Blender leaves the material with the old name.
"""

from collections.abc import Iterator
from typing import Any

import bpy

from .. import compat
from ..placement import uv_maps

_MAIN = "st"
_USERS = "st1"


def _mend(stage: Any) -> None:
    """Our map holds a copy of the user's on faces with other materials, so those look the same."""
    from pxr import UsdGeom  # type: ignore[import-not-found, unused-ignore]

    names = {uv_maps.NAME, *(material.texgan.unwrap for material in bpy.data.materials)}
    for prim in stage.TraverseAll():
        primvars = UsdGeom.PrimvarsAPI(prim)
        ours = primvars.GetPrimvar(uv_maps.NAME)
        main = primvars.GetPrimvar(_MAIN)
        if not main:
            continue
        if ours and not primvars.HasPrimvar(_USERS):
            _copy(main, primvars.CreatePrimvar(_USERS, main.GetTypeName(), main.GetInterpolation()))
            _copy(ours, main)
        for reader in _uv_readers(prim):
            if reader.Get() in names and not primvars.HasPrimvar(reader.Get()):
                reader.Set(_MAIN)


def _uv_readers(mesh: Any) -> Iterator[Any]:
    """The attributes with which its materials name a UV map."""
    for part in (mesh, *mesh.GetChildren()):
        binding = part.GetRelationship("material:binding")
        for path in binding.GetTargets() if binding else ():
            material = mesh.GetStage().GetPrimAtPath(path)
            for shader in material.GetChildren() if material else ():
                if reader := shader.GetAttribute("inputs:varname"):
                    yield reader


def _copy(source: Any, target: Any) -> None:
    """Without the indices that Blender 5 writes."""
    if source.Get() is not None:
        target.Set(source.ComputeFlattened())
    for time in source.GetTimeSamples():
        target.Set(source.ComputeFlattened(time), time)
    if target.IsIndexed():
        target.BlockIndices()


if compat.has_usd_hooks():

    class MainUVs(bpy.types.USDHook):
        bl_idname = "texgan_main_uvs"
        bl_label = "TexGAN's UV map"

        @staticmethod
        def on_export(export: Any) -> bool:
            _mend(export.get_stage())
            return True

    CLASSES = (MainUVs,)
