"""Blind total-variation deconvolution, unrolled, with learned filters and constants (Li et al. 2020)."""

import json
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.fft import irfft2, rfft2
from torch.nn.functional import conv2d, pad, relu

from photo.common import kernels
from photo.common.learning import Split, learn
from photo.common.physics import centred_spectrum, convolved, gradient_power, power, spectrum_of
from photo.common.sampler import Photos
from photo.common.saving import save_tables

LAYERS, CHANNELS, SIDE = 10, 4, 160
# The product runs this many last layers again, as in src/photo/methods/blind/dublid.ts.
REFINING, PASSES = 3, 3
REACH = kernels.SIDE // 2
FIXTURE = Path(__file__).parents[3] / "test/fixtures/dublid-kernel.json"


def window(side: int) -> Tensor:
    along = torch.sin(torch.pi * (torch.arange(side) + 0.5) / side) ** 2
    return (4 * along[:, None] * along).clamp(max=1)


class Dublid(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        straight = torch.tensor([[-1.0, 0, 1], [-2, 0, 2], [-1, 0, 1]]) / 4
        slanted = torch.tensor([[-2.0, -1, 0], [-1, 0, 1], [0, 1, 2]]) / 4
        self.first = nn.Parameter(torch.stack([straight, straight.T, slanted, slanted.flip(1)]).flatten(1))
        soften = torch.tensor([0.08, 0.84, 0.08])
        blocks = torch.eye(CHANNELS)[..., None] * torch.outer(soften, soften).flatten()
        self.cascade = nn.Parameter(blocks.flatten(1).repeat(LAYERS - 1, 1, 1))
        self.logs = nn.Parameter(torch.zeros(LAYERS, 2 * CHANNELS + 2))

    def tables(self) -> dict[str, Tensor]:
        constants = (8 * self.logs).exp()[:, None]
        return {
            "first": (self.first - self.first.mean(1, keepdim=True))[None],
            "cascade": self.cascade,
            "thresholds": constants[..., :CHANNELS] * torch.linspace(1, 0.5, LAYERS).view(-1, 1, 1),
            "dataWeights": 5 * constants[..., CHANNELS:-2],
            "ridgeAndFloor": constants[..., -2:] * torch.tensor([0.05, 0.03]),
        }

    def forward(self, blurred: Tensor, start: Tensor | None = None) -> Tensor:
        """From a `start`, which is a spectrum, only the last layers run, several times over."""
        first, cascade, *constants = self.tables().values()
        side = blurred.shape[-1]
        stage = conv2d(pad(blurred, (1,) * 4, mode="circular"), first.view(CHANNELS, 1, 3, 3)) * window(side)
        stages = [stage / stage.square().mean((1, 2, 3), keepdim=True).sqrt()]
        for bank in cascade if start is None else cascade[: REFINING - 1]:
            stages.append(conv2d(stages[-1], bank.view(CHANNELS, CHANNELS, 3, 3), padding=1))
        blur = torch.ones(1, dtype=torch.cfloat) if start is None else start
        layers = list(zip(map(rfft2, reversed(stages)), *(table[-len(stages) :] for table in constants), strict=True))
        for number, (seen, threshold, weight, rest) in enumerate(layers if start is None else PASSES * layers):
            if number % len(layers) == 0:
                sparse = torch.zeros(1, dtype=torch.cfloat)
            ridge, floor = rest[0]
            weight, threshold = weight.view(-1, 1, 1), threshold.view(-1, 1, 1)
            gradients = irfft2((blur.conj() * seen * weight + sparse) * (1 / (weight * power(blur) + 1)))
            sparse = rfft2(gradients.sign() * relu(gradients.abs() - threshold))
            energy = power(sparse).sum(1, keepdim=True) + ridge * side**2
            taps = irfft2((sparse.conj() * seen).sum(1, keepdim=True) * (1 / energy))
            taps = taps.roll((REACH, REACH), (2, 3))[..., : kernels.SIDE, : kernels.SIDE]
            taps = relu(taps - floor * taps.amax((2, 3), keepdim=True))
            # If nothing is left, no blur was seen.
            taps = taps + pad(torch.full((1, 1), 1e-6), (REACH,) * 4)
            kernel: Tensor = taps / taps.sum((2, 3), keepdim=True)
            blur = centred_spectrum(kernel, side)
        return kernel


def expected_error(found: Tensor, true: Tensor) -> Tensor:
    """The log error that the kernel would leave in a photo with a 1/f² spectrum, after the best shift."""
    gradient = gradient_power(SIDE)
    passed = true * found.conj() / (power(found) + 0.01 * gradient)
    spectrum = 1 / (gradient + 0.002) ** 1.2
    matched = irfft2(passed * spectrum).amax((2, 3))
    whole = irfft2((1 + power(passed)) * spectrum + 0j)[..., 0, 0]
    return torch.log(whole - 2 * matched).mean()


def train(photos: Split, folder: Path) -> None:
    model = Dublid()

    def loss_on(source: Photos) -> Tensor:
        random = source.random
        true = [kernels.shake(random, random.uniform(5, 20), float(random.random() > 0.25)) for _ in range(2)]
        blurred = convolved(source.crops(2, SIDE + 24), spectrum_of(true, SIDE + 24))[..., 12:-12, 12:-12]
        noisy = blurred + source.levels(2, 0.002, 0.01) * torch.randn_like(blurred)
        rough = [kernels.normalised(cv2.GaussianBlur(kernels.misjudged(true[1], random), (7, 7), 1))]
        found = torch.cat([model(noisy[:1]), model(noisy[1:], spectrum_of(rough, SIDE))])
        return expected_error(centred_spectrum(found, SIDE), spectrum_of(true, SIDE))

    learn(model, loss_on, photos, 2500, 2e-3)
    save_tables(model.tables(), folder / "dublid.onnx")
    # Waves that the product's test makes too, so that only the answer needs saving.
    y, x = np.mgrid[:96, :96]
    probe = torch.tensor(np.tanh(2 * np.sin(x / 5 + y / 9) * np.cos(y / 4 - x * x / 900)), dtype=torch.float32)
    FIXTURE.write_text(json.dumps([round(tap, 5) for tap in model(probe[None, None]).flatten().tolist()]) + "\n")
