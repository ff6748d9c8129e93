"""Keeps every channel of a network in use.

A rectified channel that is never active gets no gradient, and stays dead. The coarse levels are of little use at first,
and left alone they all die within a thousand steps.
"""

import torch
from torch import Tensor

from fusion.network import FusionNetwork

# A channel that is active at a smaller share of a batch's pixels has its bias raised.
LEAST_ACTIVE, RAISE = 0.08, 0.004


class Revival:
    def __init__(self, model: FusionNetwork) -> None:
        self.model = model
        self.active: dict[str, Tensor] = {}

    def note(self, layer: str, features: Tensor) -> None:
        stride = max(1, features.shape[-1] // 8)
        self.active[layer] = (features.detach()[..., ::stride, ::stride] > 0).float().mean(dim=(0, 2, 3))

    def step(self, pace: float) -> None:
        with torch.no_grad():
            for layer, active in self.active.items():
                self.model.get_parameter(f"{layer}.bias").add_(active < LEAST_ACTIVE, alpha=RAISE * pace)
