"""Blur and its linear inverse, as the product computes them."""

from functools import cache

import numpy as np
import torch
from arrays import Floats
from torch import Tensor
from torch.fft import irfft2, rfft2
from torch.nn.functional import pad

# As in src/photo/methods/non-blind/parts/gaussian-start.ts.
START_STIFFNESS = 150


def centred_spectrum(kernels: Tensor, side: int) -> Tensor:
    size = kernels.shape[-1]
    spectrum: Tensor = rfft2(pad(kernels, (0, side - size) * 2).roll((-(size // 2),) * 2, (-2, -1)))
    return spectrum


def spectrum_of(kernels: list[Floats], side: int) -> Tensor:
    return centred_spectrum(torch.from_numpy(np.stack(kernels))[:, None], side)


def convolved(planes: Tensor, spectrum: Tensor) -> Tensor:
    result: Tensor = irfft2(rfft2(planes) * spectrum)
    return result


def power(spectrum: Tensor) -> Tensor:
    return spectrum.real.square() + spectrum.imag.square()


@cache
def gradient_power(side: int) -> Tensor:
    along = 2 - 2 * torch.cos(2 * torch.pi * torch.arange(side) / side)
    return along[:, None] + along[: side // 2 + 1]


def gaussian_start(
    blurred: Tensor, kernel: Tensor, noise: Tensor, stiffness: float = START_STIFFNESS
) -> tuple[Tensor, Tensor]:
    """The best picture under a Gaussian prior on gradients, and the deviation of the noise that is left in it."""
    inverse = kernel.conj() / (power(kernel) + stiffness * noise**2 * gradient_power(blurred.shape[-1]))
    return convolved(blurred, inverse), noise * power(inverse).mean((2, 3), keepdim=True).sqrt()


def data_gradient(sharp: Tensor, blurred: Tensor, kernel: Tensor) -> Tensor:
    gradient: Tensor = irfft2(kernel.conj() * (kernel * rfft2(sharp) - rfft2(blurred)))
    return gradient


def cosine_filters(side: int) -> Tensor:
    """The orthonormal cosine basis without its constant: (side² - 1) x 1 x side x side."""
    waves = torch.cos(torch.pi * torch.arange(side)[:, None] * (torch.arange(side) + 0.5) / side)
    waves /= waves.norm(dim=1, keepdim=True)
    return torch.einsum("ay,bx->abyx", waves, waves).reshape(-1, 1, side, side)[1:]


def looked_up(tables: Tensor, places: Tensor) -> Tensor:
    """Each channel through its own table, which spans 0 to 1, as the product's `applyCurve` does."""
    knots = tables.shape[1]
    at = places.clamp(0, 1 - 1e-6) * (knots - 1)
    below = at.detach().long()
    rows = tables.expand(len(places), -1, -1)
    low, high = (rows.gather(2, (below + i).flatten(2)).view_as(at) for i in (0, 1))
    return torch.lerp(low, high, at - below)
