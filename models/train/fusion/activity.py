"""Keeps every channel of a network in use.

A rectified channel that is never active gets no gradient, and stays dead. The coarse levels are of little use at first,
and left alone they all die within a thousand steps. Raising their biases is not enough, since Muon takes a full step
against that however faint the gradient. So the loss is told of channels that are nearly silent. It is told of large
maps too, which otherwise grow a millionfold behind a silent layer.
"""

import torch
from torch import Tensor

# A channel adds to the loss if its mean is more than this many deviations below zero.
MOST_DEPTH, DEPTH_WEIGHT = 1.3, 0.01
# So does a map whose mean square is above this, by the square of the logarithm of the excess.
MOST_POWER, EXCESS_WEIGHT = 4.0, 0.003


class Activity:
    def __init__(self) -> None:
        self.penalty = torch.zeros(())

    def note(self, _layer: str, unrectified: Tensor) -> None:
        stride = max(1, unrectified.shape[-1] // 8)
        sample = unrectified[..., ::stride, ::stride].float()
        variance, mean = torch.var_mean(sample, dim=(0, 2, 3))
        depth = (-mean * torch.rsqrt(variance + 1e-6) - MOST_DEPTH).relu().log1p().mean()
        excess = torch.log((sample.relu().square().mean() / MOST_POWER).clamp(min=1))
        self.penalty = self.penalty + DEPTH_WEIGHT * depth + EXCESS_WEIGHT * excess.square()

    def take_penalty(self) -> Tensor:
        """For the maps that were noted since the last call."""
        penalty, self.penalty = self.penalty, torch.zeros(())
        return penalty
