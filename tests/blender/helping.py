"""What the scenarios share. It runs inside Blender."""

import importlib
import os
import sys
import traceback
from pathlib import Path

import bpy
import numpy as np

MODULE = "bl_ext.user_default.texgan"


def addon(name):
    return importlib.import_module(f"{MODULE}.{name}")


def generate(**settings):
    for name, value in ({"width": 64, "height": 64} | settings).items():
        setattr(bpy.context.scene.texgan, name, value)
    bpy.context.scene.texgan.detail = settings.get("detail", 1)  # whichever stages the model has
    assert bpy.ops.texgan.generate() == {"FINISHED"}
    return bpy.context.object.active_material


def node(material, role):
    return next((node for node in material.node_tree.nodes if node.get("texgan") == role), None)


def feeds(socket):
    """The roles of the nodes upstream of a socket."""
    sources = [link.from_node for link in socket.links]
    return {source.get("texgan") for source in sources}.union(
        *(feeds(s) for source in sources for s in source.inputs)
    )


def pixels(material, role="color"):
    image = node(material, role).image
    return np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)


def uvs(obj, name="TexGAN"):
    return np.array([corner.uv for corner in obj.data.uv_layers[name].data])


def error_of(operator, **properties):
    try:
        operator(**properties)
    except RuntimeError as error:
        return str(error)
    raise AssertionError("it did not fail")


def play(scenarios):
    """The one that the command line names: NAME FOLDER [ARGUMENT]."""
    name, folder, *arguments = sys.argv[1:]
    try:
        if name != "install":
            bpy.ops.preferences.addon_enable(module=MODULE)
        scenarios[name](Path(folder), *arguments)
    except BaseException:
        traceback.print_exc()
        sys.stdout.flush()
        os._exit(1)
    sys.stdout.flush()
    os._exit(0)  # the bpy module can hang or crash as Python shuts down
