"""Gradient descent on a field of experts, cut to a few steps that each have their own experts (Kruse 2016)."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, conv_transpose2d, normalize, pad, softplus

from photo.common.learning import Split, learn, log_error
from photo.common.physics import convolved, cosine_filters, data_gradient, gaussian_start, looked_up
from photo.common.sampler import Photos, Shots
from photo.common.saving import save_tables

STEPS, BUMPS, KNOTS = 12, 31, 61
# As in src/photo/methods/non-blind/foe-gd.ts.
STIFFNESS = 100
# Responses are measured in deviations of the start's noise, and the tables span this many either way.
SPAN = 12
# One model for the whole range loses half a decibel on clean photos.
NOISE = {"clean": (0.001, 0.012), "noisy": (0.008, 0.05)}


def visible_noise(shots: Shots) -> Tensor:
    """The product measures noise at the finer scales, where little of a kernel's error shows."""
    error = shots.blurred - convolved(shots.sharp, shots.kernel)
    return (error.diff(dim=-1).square().mean((2, 3), keepdim=True) / 2).sqrt()


class FoeGd(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.mixes = nn.Parameter(torch.eye(8).repeat(STEPS, 1, 1))
        centres = torch.linspace(-SPAN, SPAN, BUMPS)
        self.heights = nn.Parameter((0.04 * centres / (1 + centres**2)).repeat(STEPS, 8, 1))
        self.bumps = torch.exp(-0.5 * ((torch.linspace(-SPAN, SPAN, KNOTS) - centres[:, None]) / 0.8) ** 2)
        self.data_weights = nn.Parameter(torch.full((STEPS,), 0.2))

    def tables(self) -> dict[str, Tensor]:
        influences = self.heights @ self.bumps
        return {
            "filters": normalize(self.mixes, dim=2) @ cosine_filters(3).flatten(1),
            "influences": (influences - influences.flip(2)) / 2,
            "dataWeights": softplus(5 * self.data_weights).view(-1, 1, 1),
        }

    def forward(self, shots: Shots) -> Tensor:
        start, unit = gaussian_start(shots.blurred, shots.kernel, visible_noise(shots), STIFFNESS)
        sharp, blurred = start / unit, shots.blurred / unit
        for filters, influences, weight in zip(*self.tables().values(), strict=True):
            bank = filters.view(8, 1, 3, 3)
            pulls = looked_up(influences, conv2d(pad(sharp, (1,) * 4, mode="circular"), bank / (2 * SPAN)) + 0.5)
            gradient = conv_transpose2d(pulls, bank, padding=1) + weight * data_gradient(sharp, blurred, shots.kernel)
            sharp = sharp - gradient
        return sharp * unit


def train_for(noise: tuple[float, float], photos: Split) -> FoeGd:
    model = FoeGd()

    def loss_on(source: Photos) -> Tensor:
        shots = source.shots(4, 48, noise, inexact=0.7)
        return log_error(model(shots), shots.sharp)

    learn(model, loss_on, photos, 3000, 5e-3)
    return model


def train(photos: Split, folder: Path) -> None:
    for name, noise in NOISE.items():
        save_tables(train_for(noise, photos).tables(), folder / f"non-blind/foe-gd-{name}.onnx")
