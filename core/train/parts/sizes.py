"""How much of the exemplar one step looks at."""

from dataclasses import dataclass

import torch


@dataclass(frozen=True)
class Sizes:
    batch: int
    crop: int  # pixels; a multiple of the frozen network's stride of 16


SMALLEST = Sizes(2, 128)  # on a CPU, more steps are worth more than larger ones
# With the free memory that each needs. Most of it is the critics' pools of real features.
_LARGER = ((Sizes(16, 256), 12 << 30), (Sizes(12, 192), 6 << 30), (Sizes(8, 128), 2 << 30))


def sizes_to_try(device: torch.device) -> list[Sizes]:
    """The largest that should fit in the device's memory, then each smaller one."""
    if device.type == "cuda":
        free = torch.cuda.mem_get_info(device)[0]
    else:
        free = torch.mps.recommended_max_memory() // 2 if device.type == "mps" else 0
    return [*(sizes for sizes, needed in _LARGER if needed <= free), SMALLEST]
