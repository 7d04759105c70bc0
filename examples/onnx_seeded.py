"""Make any window of a material from a seed, with nothing of TexGAN.

python -m core export bricks --onnx --seeded --size 1024
python -m examples.onnx_seeded out/bricks.onnx out/bricks_onnx.png
"""

import sys

import numpy as np
import onnxruntime
from PIL import Image

if __name__ == "__main__":
    feed = {"seed": np.array([7], np.int64), "window": np.array([0, 0, 1024, 1024], np.int64)}
    (colour,) = onnxruntime.InferenceSession(sys.argv[1]).run(["color"], feed)
    Image.fromarray((255 * colour[0].transpose(1, 2, 0)).round().astype(np.uint8)).save(sys.argv[2])
