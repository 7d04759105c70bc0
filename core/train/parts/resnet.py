"""The frozen ResNet-50 whose features the critics and the map predictor read."""

import re

import torch
from torch import Tensor
from torch.nn import functional

from ...base.errors import TexganError, require

REPOSITORY = "timm/resnet50.a1_in1k"
WIDTHS = (64, 256, 512, 256)  # of the features, at strides 4, 4, 8 and 16
_BLOCKS = (3, 4, 2)  # of each stage that are run


def fetch_weights() -> dict[str, Tensor]:
    """From the Hugging Face cache, to which the first call downloads them (100 MB)."""
    hub = require("huggingface_hub", "Training")
    load_file = require("safetensors.torch", "Training", "safetensors").load_file
    path = hub.try_to_load_from_cache(REPOSITORY, "model.safetensors")
    if not isinstance(path, str):
        try:
            path = hub.hf_hub_download(REPOSITORY, "model.safetensors")
        except Exception as error:  # the hub's errors have no common base, and change with its HTTP client
            raise TexganError(
                f"Training needs {REPOSITORY} from huggingface.co, and cannot fetch it "
                f"({type(error).__name__}). "
                "Go online and try again; it is downloaded only once."
            ) from error
    return dict(load_file(path))


class ResNet:
    """Its first third, with batch norm folded in."""

    def __init__(self, device: torch.device, dtype: torch.dtype) -> None:
        self.device, self.dtype = device, dtype
        stored = fetch_weights()
        self._convs: dict[str, tuple[Tensor, Tensor]] = {}
        for key, weight in stored.items():
            if weight.ndim == 4 and not re.match(rf"layer4|layer3\.[{_BLOCKS[2]}-9]", key):
                name = key.removesuffix(".weight")
                norm = name.replace("conv", "bn").replace("downsample.0", "downsample.1")
                scale = stored[f"{norm}.weight"] / (stored[f"{norm}.running_var"] + 1e-5).sqrt()
                bias = stored[f"{norm}.bias"] - stored[f"{norm}.running_mean"] * scale
                folded = weight * scale[:, None, None, None]
                if name == "conv1":  # 4x4 over 2x2 blocks: three channels would waste the vector units
                    folded = functional.pixel_unshuffle(functional.pad(folded, (1, 0, 1, 0)), 2)
                self._convs[name] = (
                    folded.to(device, dtype, memory_format=torch.channels_last),
                    bias.to(device, dtype),
                )

    def __call__(self, colour: Tensor) -> list[Tensor]:
        """Features of sRGB [batch, 3, height, width], whose sides 16 divides."""
        x = functional.pad(((colour - 0.45) / 0.225).to(self.dtype), (4, 2, 4, 2))
        x = self._conv(
            functional.pixel_unshuffle(x, 2).contiguous(memory_format=torch.channels_last), "conv1"
        )
        features = [x[..., ::2, ::2].relu()]
        x = functional.max_pool2d(x, 3, 2, 1).relu_()
        for stage, blocks in enumerate(_BLOCKS, 1):
            for block in range(blocks):
                name, stride = f"layer{stage}.{block}", 2 if stage > 1 and block == 0 else 1
                y = self._conv(self._conv(x, f"{name}.conv1").relu_(), f"{name}.conv2", stride, 1).relu_()
                if stage == len(_BLOCKS) and block == blocks - 1:
                    x = y  # a crop has too few cells here to estimate the moments of 1024 channels
                else:
                    shortcut = self._conv(x, f"{name}.downsample.0", stride) if block == 0 else x
                    x = self._conv(y, f"{name}.conv3").add_(shortcut).relu_()
            features.append(x)
        return features

    def _conv(self, x: Tensor, name: str, stride: int = 1, padding: int = 0) -> Tensor:
        return functional.conv2d(x, *self._convs[name], stride, padding)
