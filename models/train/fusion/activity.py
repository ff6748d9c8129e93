"""Keeps every channel of a network in use.

A rectified channel that is never active gets no gradient, and stays dead. The coarse levels are of little use at first,
and left alone they all die within a thousand steps. A bias can revive a channel only while the maps are small, and the
loss does not mind their size: unchecked, they grow a millionfold behind a dead layer.
"""

import torch
from torch import Tensor

from fusion.network import FusionNetwork

# A channel that is active at a smaller share of a batch's pixels has its bias raised.
LEAST_ACTIVE, RAISE = 0.08, 0.004
# A map whose mean square is above this adds to the loss, by the square of the logarithm of the excess.
MOST_POWER, EXCESS_WEIGHT = 4.0, 0.003


class Activity:
    def __init__(self, model: FusionNetwork) -> None:
        self.model = model
        self.active: dict[str, Tensor] = {}
        self.excesses: list[Tensor] = []

    def note(self, layer: str, features: Tensor) -> None:
        stride = max(1, features.shape[-1] // 8)
        sample = features[..., ::stride, ::stride].float()
        self.active[layer] = (sample > 0).float().mean(dim=(0, 2, 3))
        if (power := sample.square().mean()) > MOST_POWER:
            self.excesses.append(torch.log(power / MOST_POWER))

    def take_penalty(self) -> Tensor:
        """For the maps that were noted since the last call."""
        excesses, self.excesses = self.excesses, []
        return EXCESS_WEIGHT * sum((excess.square() for excess in excesses), torch.zeros(()))

    def revive(self, pace: float) -> None:
        with torch.no_grad():
            for layer, active in self.active.items():
                self.model.get_parameter(f"{layer}.bias").add_(active < LEAST_ACTIVE, alpha=RAISE * pace)
