"""Random numbers for a run."""

import torch


def randint(limit: int) -> int:
    """A random integer from torch's generator, so that one seed governs a run."""
    return int(torch.randint(limit, ()))
