"""The one source of training pictures: grey crops from 0 to 1, and their blurred, noisy shots."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import torch
from arrays import Bytes, log_uniform
from torch import Tensor

from photo.common import kernels
from photo.common.physics import convolved, spectrum_of

HELD_OUT = 14


@dataclass
class Shots:
    """Blur wraps round the crops' edges. Every tensor is batch x 1 x height x width, or broadcasts to that."""

    sharp: Tensor
    blurred: Tensor
    # The spectrum of the kernel that the method is given.
    kernel: Tensor
    # All that the given kernel leaves unexplained.
    noise: Tensor


class Photos:
    def __init__(self, pictures: list[Bytes], seed: int) -> None:
        self.pictures = pictures
        self.random = np.random.default_rng(seed)

    @staticmethod
    def split(folder: Path) -> tuple["Photos", "Photos"]:
        """For training and for validation. Each photo comes at three scales."""

        def scales(path: Path) -> list[Bytes]:
            grey = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
            assert grey is not None, f"{path} is not a picture"
            return [cv2.resize(grey, None, fx=f, fy=f, interpolation=cv2.INTER_AREA) for f in (1, 0.75, 0.5)]

        paths = sorted(folder.iterdir())
        held = paths[:: len(paths) // HELD_OUT]
        return (
            Photos([copy for path in paths if path not in held for copy in scales(path)], 1),
            Photos([copy for path in held for copy in scales(path)], 2),
        )

    def crop(self, side: int) -> Tensor:
        while True:
            picture = self.pictures[self.random.integers(len(self.pictures))]
            if min(picture.shape) < side:
                continue
            top, left = (self.random.integers(length - side + 1) for length in picture.shape)
            crop = np.rot90(picture[top : top + side, left : left + side], int(self.random.integers(4)))
            # Empty sky teaches little.
            if crop.std() > 25 * self.random.random():
                return torch.from_numpy(crop[:: self.random.choice([-1, 1])].astype(np.float32) / 255)

    def crops(self, count: int, side: int) -> Tensor:
        return torch.stack([self.crop(side) for _ in range(count)])[:, None]

    def levels(self, count: int, low: float, high: float) -> Tensor:
        return torch.tensor([log_uniform(self.random, low, high) for _ in range(count)]).view(-1, 1, 1, 1)

    def shots(
        self, count: int, side: int, noise: tuple[float, float], shakes: float = 0.8, inexact: float = 0.2
    ) -> Shots:
        """The share `inexact` have a slightly wrong kernel, and half as many have noise that a camera has smoothed."""
        sharp = self.crops(count, side)
        true = [kernels.any_kernel(self.random, shakes) for _ in range(count)]
        given = [kernels.misjudged(k, self.random) if self.random.random() < inexact else k for k in true]
        grain = torch.randn_like(sharp)
        for one in grain:
            if self.random.random() < inexact / 2:
                one[0] = torch.from_numpy(cv2.GaussianBlur(one[0].numpy(), (3, 3), self.random.uniform(0.4, 0.7)))
        kernel = spectrum_of(given, side)
        blurred = convolved(sharp, spectrum_of(true, side)) + self.levels(count, *noise) * grain
        unexplained = (blurred - convolved(sharp, kernel)).square().mean((2, 3), keepdim=True).sqrt()
        return Shots(sharp, blurred, kernel, unexplained)
