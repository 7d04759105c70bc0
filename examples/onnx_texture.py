"""Feed the bare network of an exported material with noise, with nothing of TexGAN.

python -m core export pebbles --onnx
python -m examples.onnx_texture out/pebbles.onnx out/pebbles_onnx.png
"""

import json
import sys

import numpy as np
import onnxruntime
from numpy.typing import NDArray
from PIL import Image


def mix(state: NDArray[np.uint64], counter: NDArray[np.int64] | int) -> NDArray[np.uint64]:
    """SplitMix64. Any noise of mean 0 and spread 1 will do; this one gives TexGAN's own pixels."""
    x = state + np.array(counter + 1, np.uint64, ndmin=1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)


def texture(path: str, side: int, seed: int) -> dict[str, NDArray[np.float32]]:
    """Maps [channels, side, side]. `side` is a multiple of the graph's stride."""
    session = onnxruntime.InferenceSession(path)
    about = json.loads(session.get_modelmeta().custom_metadata_map["texgan"])
    feed = {}
    for entry in about["inputs"]:
        if entry["channels"] > entry["noise"]:
            sys.exit("This model also reads a pattern or looks. Export it with --seeded.")
        cells = side // entry["stride"]
        places = np.arange(-entry["before"], cells + entry["after"]) % cells  # wrapping makes it seamless
        words = mix(mix(mix(np.zeros(1, np.uint64), seed), entry["stream"]), np.arange(entry["noise"] // 8))
        noise = mix(mix(words, places[:, None, None]), places[:, None]).view(np.uint8)
        feed[entry["name"]] = ((noise.transpose(2, 0, 1)[None] - 127.5) / 73.9).astype(np.float32)
    (channels,) = session.run(None, feed)[0]
    maps = {name: channels[first:last] for name, (first, last) in about["maps"].items()}
    xy = 2 * maps["normal"] - 1
    normal = np.concatenate([xy, np.sqrt(np.maximum(1 - (xy**2).sum(0, keepdims=True), 0.04))])
    maps["normal"] = 0.5 + 0.5 * normal / np.linalg.norm(normal, axis=0)
    return {name: values.clip(0, 1) for name, values in maps.items()}


if __name__ == "__main__":
    colour = texture(sys.argv[1], side=512, seed=7)["color"]
    Image.fromarray((255 * colour.transpose(1, 2, 0)).round().astype(np.uint8)).save(sys.argv[2])
