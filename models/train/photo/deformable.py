"""An autoencoder for one defocus, and a deformer that brings the latent code of others to it (Guan et al. 2022)."""

from functools import partial
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, normalize, pad, relu

from photo.common import kernels
from photo.common.layers import Residual
from photo.common.learning import Split, learn, log_error
from photo.common.physics import convolved, spectrum_of
from photo.common.sampler import Photos
from photo.common.saving import save_network

WIDTH, BASES, SIDE = 48, 4, 112
# Radii of discs, as in src/photo/methods/non-blind/deformable.ts.
REFERENCE, RADII = 3.0, (1.0, 7.0)


def unsharp_mask() -> Tensor:
    """Blur leaves fine detail so faint that a network would be slow to learn from it."""
    around = torch.from_numpy(kernels.normalised(kernels.gauss(2)[11:-11, 11:-11]))
    return (pad(torch.full((1, 1), 4.0), (4,) * 4) - 3 * around)[None, None]


class SteeredBlock(nn.Module):
    """Two convolutions whose filters are mixed from a few bases, by weights that follow the defocus."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.steer = nn.Sequential(nn.Linear(1, 16), nn.Tanh(), nn.Linear(16, BASES))
        self.first, self.second = (
            nn.Parameter(size * torch.randn(BASES * WIDTH, WIDTH, 3, 3)) for size in (0.04, 0.002)
        )

    def forward(self, latent: Tensor, radius: Tensor) -> Tensor:
        shares = normalize(self.steer(radius.view(1, 1) - 4))
        first, second = ((shares @ bank.view(BASES, -1)).view(WIDTH, WIDTH, 3, 3) for bank in (self.first, self.second))
        hidden = relu(conv2d(latent, first, padding=self.dilation, dilation=self.dilation))
        return latent + conv2d(hidden, second, padding=1)


class Deformable(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        enter, leave = nn.Conv2d(1, WIDTH, 12, stride=4, padding=4), nn.Conv2d(WIDTH, 16, 3, padding=1)
        # Sixteen channels start by carrying the pixels through.
        enter.weight.data *= 0.3
        enter.weight.data[:16, 0, 4:8, 4:8] += torch.eye(16).view(16, 4, 4)
        leave.weight.data *= 0.05
        leave.weight.data[:, :16, 1, 1] += torch.eye(16)
        self.encoder = nn.Sequential(enter, Residual(WIDTH))
        self.whitening = unsharp_mask()
        self.decoder = nn.Sequential(Residual(WIDTH), Residual(WIDTH), leave, nn.PixelShuffle(4))
        self.deformer = nn.ModuleList(SteeredBlock(dilation) for dilation in (1, 1, 2, 1))

    def deform(self, latent: Tensor, radius: Tensor) -> Tensor:
        for block in self.deformer:
            latent = block(latent, radius)
        return latent

    def encode(self, blurred: Tensor) -> Tensor:
        whitened = conv2d(4 * blurred - 2, self.whitening, padding=self.whitening.shape[-1] // 2)
        latent: Tensor = self.encoder(whitened).contiguous(memory_format=torch.channels_last)
        return latent

    def decode(self, latent: Tensor) -> Tensor:
        sharp: Tensor = (self.decoder(latent) + 2) / 4
        return sharp

    def forward(self, blurred: Tensor, radius: Tensor, amount: Tensor) -> tuple[Tensor, Tensor]:
        """An `amount` of 0 bypasses the deformer."""
        latent = self.encode(blurred)
        latent = latent + amount * (self.deform(latent, radius) - latent)
        return self.decode(latent), latent


def train(photos: Split, folder: Path) -> None:
    model = Deformable()

    def shoot(source: Photos, *radii: float) -> list[Tensor]:
        sharp = source.crops(2, SIDE)
        grain = source.levels(2, 0.004, 0.02) * torch.randn_like(sharp)
        shots = [convolved(sharp, spectrum_of([kernels.disc(radius)], SIDE)) + grain for radius in radii]
        return [picture[..., 8:-8, 8:-8] for picture in (sharp, *shots)]

    def at_reference(source: Photos) -> Tensor:
        sharp, blurred = shoot(source, REFERENCE)
        return log_error(model.decode(model.encode(blurred)), sharp)

    def elsewhere(source: Photos, tie: float = 0.5) -> Tensor:
        radius = source.random.uniform(*RADII)
        sharp, blurred, reference = shoot(source, radius, REFERENCE)
        result, latent = model(blurred, torch.tensor(radius), torch.tensor(1))
        with torch.no_grad():
            home = model.encode(reference)
        return log_error(result, sharp, 6) + tie * log_error(latent, home, 1)

    model.requires_grad_(True).deformer.requires_grad_(False)
    learn(model, at_reference, photos, 2000)
    model.requires_grad_(False).deformer.requires_grad_(True)
    learn(model, elsewhere, photos, 2000)
    # A code that was learned for one defocus drops what the others need, so the paper's two stages get a third.
    model.requires_grad_(True)
    learn(model, partial(elsewhere, tie=0.03), photos, 30_000, 1e-3)
    save_network(
        model, {"blurred": 1, "radius": 0, "amount": 0}, ["sharp", "latent"], folder / "non-blind/deformable.onnx"
    )
