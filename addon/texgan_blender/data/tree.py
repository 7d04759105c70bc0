"""Working in a node tree that is also the user's. Our nodes carry a tag; all else in it stays."""

from typing import Any

import bpy
import numpy as np

from . import images

_TAG = "texgan"
GIVEN = "texgan_given"
_AS_MADE = {"Rotation": (0, 0, 0), "Strength": 1}


def tag(node: Any, role: str) -> None:
    node[_TAG] = role


def tagged(tree: Any, role: str) -> Any:
    return next((node for node in tree.nodes if node.get(_TAG) == role), None)


def socket_of(sockets: Any, identifier: str) -> Any:
    return next(socket for socket in sockets if socket.identifier == identifier)  # names may be translated


def find_or_add(
    tree: Any, role: str, kind: str, location: tuple[float, float], adopt: bool = False
) -> tuple[Any, bool]:
    """Our node for `role`, and whether it is new. `adopt` takes over the one that a new material has."""
    if node := tagged(tree, role):
        return node, False
    node = next((node for node in tree.nodes if adopt and node.bl_idname == kind), None)
    if node is None or not any(other.type == "TEX_IMAGE" for other in tree.nodes):
        node = node or tree.nodes.new(kind)
        node.location = location
    node[_TAG] = role
    node.select = False
    return node, True


def link_if_free(tree: Any, source: Any, target: Any) -> None:
    if not target.is_linked:
        tree.links.new(source, target)


def _given_key(identifier: str) -> str:
    return GIVEN if identifier == "Scale" else f"{GIVEN} {identifier}"


def give(node: Any, identifier: str, value: float | tuple[float, ...]) -> None:
    """Set an input, unless the user has changed it since we last did, or since the node was made."""
    socket = socket_of(node.inputs, identifier)
    key = _given_key(identifier)
    ours = node.get(key, _AS_MADE.get(identifier, socket.default_value))
    if np.allclose(np.array(ours), np.array(socket.default_value)):
        socket.default_value = node[key] = value


def take_back(node: Any, identifier: str) -> None:
    """Let `give` set the input again, whatever the user has made of it."""
    node[_given_key(identifier)] = socket_of(node.inputs, identifier).default_value


def replace_image(tree: Any, node: Any, image: bpy.types.Image) -> None:
    old = node.image
    if old == image and image:
        return
    node.image = image
    if old and old.get(_TAG):
        for other in tree.nodes:  # the user's own nodes that show our map follow it
            if getattr(other, "image", None) == old:
                other.image = image
        discard(old)
    if image:
        image[_TAG] = True
        image.name = bpy.path.basename(image.filepath) or image.name.partition(".")[0]


def discard(image: bpy.types.Image) -> None:
    """Remove a map that nothing shows any more. One that the user has painted on stays in the file."""
    if image.users:
        return
    if image.filepath and images.is_painted(image):
        images.pack_in(image)
        image.use_fake_user = True
        image.name = f"{image.name} (painted)"
    else:
        bpy.data.images.remove(image)


def drop(tree: Any, name: str) -> None:
    for node in filter(None, (tagged(tree, name), tagged(tree, f"{name}.adapter"))):
        image = getattr(node, "image", None)
        tree.nodes.remove(node)
        if image and image.get(_TAG):
            discard(image)
