"""The back end for CUDA, MPS and fast CPU bakes."""

import math
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from ...base.arrays import Array
from ...base.plane import Window
from ...model.network import Network
from ..field.latent import Latent, Latents
from ..field.noise import NOISE_MEAN, NOISE_STD
from . import devices
from .base import Program, is_out_of_memory
from .run import run_in_pieces
from .torch_ops import BakingOps

_CPU_PIECE = 512
_HALF_STRIDE = 2  # the coarsest level in half precision. From 4, steep normals stray by 5 in 255
_LIVE_COPIES = 8  # of the largest layer: its input, output, gate, latent and cuDNN's workspace


def chunk_for_memory(network: Network, free_bytes: int) -> int:
    """The largest chunk that takes at most half of the free memory, up to 2048 pixels."""
    values_per_pixel = max(
        width / stride**2 for width, stride in zip(network.widths, network.strides, strict=True)
    )
    side = math.sqrt(free_bytes / 2 / (4 * _LIVE_COPIES * values_per_pixel))
    return min(2048, max(128, int(side) // 128 * 128))


class TorchDecoder:
    """`half` runs the fine layers, where nearly all the work is, in float16. It is on for CUDA.

    The coarse layers stay in float32, since later ones magnify their errors, and so do those that
    read or make maps, so that 16-bit heights have no steps.
    """

    def __init__(self, program: Program, device: torch.device, half: bool | None = None) -> None:
        self.device, self._network, self._channels = device, program.network, program.channels
        self._cuda = device.type == "cuda"
        self.on_card = device.type != "cpu"
        self.half = half = self._cuda if half is None else half
        self.label = f"torch on {devices.describe(device)}" + (", half precision" if half else "")
        self.chunk = (
            chunk_for_memory(self._network, torch.cuda.mem_get_info(device)[0]) if self._cuda else 1024
        )
        layers, placed = self._network.layers, {}
        for index, (layer, stride) in enumerate(zip(layers, self._network.strides, strict=True)):
            if not (name := layer.name):
                continue
            after = [following.op for following in layers[index + 1 : index + 2]]
            near_maps = (
                "emit" in (layer.op, layers[index - 1].op) or layer.op == "read" or after in ([], ["shuffle"])
            )
            dtype = torch.float16 if half and stride <= _HALF_STRIDE and not near_maps else torch.float32
            weight, bias = (
                torch.tensor(program.weights[f"{name}.{part}"]).to(device, dtype)
                for part in ("weight", "bias")
            )
            placed[f"{name}.weight"] = weight.contiguous(memory_format=torch.channels_last)
            placed[f"{name}.bias"] = bias
        self._ops = BakingOps(placed)

    def start(self, field: Latents, window: Window) -> Callable[[], Array]:
        try:
            return self._download(self.decode(field, window))
        except RuntimeError as error:
            if not is_out_of_memory(error):
                raise
        devices.release(self.device)
        raise MemoryError

    @torch.no_grad()
    def decode(self, field: Latents, window: Window) -> Tensor:
        """[channels, height, width] on the device."""

        def latent(index: int, cells: Window) -> Tensor:
            return self._assemble(field.latent(index, cells))

        piece = _CPU_PIECE if self.device.type == "cpu" else max(window.height, window.width)
        result = torch.empty((self._channels, window.height, window.width), device=self.device)
        # TF32 would give the float32 layers a half's precision.
        with torch.backends.cudnn.flags(enabled=True, allow_tf32=False):
            for part, values in run_in_pieces(self._network, self._ops, latent, window, piece):
                self._ops.crop(result, *part.within(window)).copy_(values.squeeze(0))
        return result

    def _upload(self, array: Array) -> Tensor:
        tensor = torch.from_numpy(np.ascontiguousarray(array))
        return (
            tensor.pin_memory().to(self.device, non_blocking=True) if self._cuda else tensor.to(self.device)
        )

    def _download(self, result: Tensor) -> Callable[[], Array]:
        """On CUDA the copy is only queued: the caller writes the chunk before it in the meantime."""
        if not self._cuda:
            return result.cpu().numpy
        host = torch.empty(result.shape, pin_memory=True)
        host.copy_(result, non_blocking=True)
        copied = torch.cuda.current_stream(self.device).record_event()

        def wait() -> Array:
            copied.synchronize()
            return host.numpy()

        return wait

    def _assemble(self, latent: Latent) -> Tensor:
        parts = [self._upload(latent.noise).float().sub_(NOISE_MEAN).div_(NOISE_STD)]
        for count, waves in enumerate(latent.waves):
            # The complex product in real numbers, which every device has: a (c + is) = c a + s (ia).
            along_x, turned = (
                self._upload(x.view(np.float32)) for x in (waves.along_x, waves.along_x * np.complex64(1j))
            )
            cosine, sine = (
                self._upload(y.repeat(2, 1)[:, None]) for y in (waves.along_y.real, waves.along_y.imag)
            )
            values = (cosine * along_x).addcmul_(sine, turned)
            if waves.share is not None:
                values *= self._upload(waves.share)
            parts.append(parts.pop() + values if count else values)
        parts += [self._upload(other).expand(*latent.noise.shape[:2], -1) for other in latent.others]
        return (torch.cat(parts, 2) if len(parts) > 1 else parts[0]).unsqueeze(0).permute(0, 3, 1, 2)
