"""A chain of identity-mapping modules that predicts the noise, whatever its level (Anwar 2018)."""

from pathlib import Path

import torch
from muon import HAS_BFLOAT
from torch import Tensor, nn

from photo.common.layers import Unfold, conv, fold
from photo.common.learning import Split, learn, log_error
from photo.common.sampler import Photos
from photo.common.saving import save_network

WIDTH, MODULES = 64, 5
SIDE, GAMMA = 48, 2.2


class IdentityModule(nn.Module):
    """ReLU comes before each convolution, and the skip joins the first pair to the last."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Sequential(nn.ReLU(), conv(WIDTH, WIDTH))
        self.rest = nn.Sequential(nn.ReLU(), conv(WIDTH, WIDTH, 2), nn.ReLU(), conv(WIDTH, WIDTH))

    def forward(self, features: Tensor) -> Tensor:
        first = self.first(features)
        result: Tensor = first + self.rest(first)
        return result


class Cimm(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.enter, self.leave = fold(1, WIDTH), Unfold(WIDTH)
        self.chain = nn.Sequential(*(IdentityModule() for _ in range(MODULES)))
        # The whole chain starts near the identity, so that a short run does not spend itself on finding that.
        for module in self.chain.modules():
            if isinstance(module, IdentityModule) and isinstance(first := module.first[1], nn.Conv2d):
                first.weight.data = 0.3 * first.weight.data + nn.init.dirac_(torch.empty_like(first.weight))
        self.enter.weight.data -= self.enter.weight.data.mean((2, 3), keepdim=True)

    def forward(self, noisy: Tensor) -> Tensor:
        features = self.enter(4 * noisy - 2).contiguous(memory_format=torch.channels_last)
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT and self.training):
            features = self.chain(features)
        # The saved graph must hold no cast.
        noise: Tensor = self.leave(features.float() if self.training else features)
        return noisy - noise


def underexposed(source: Photos) -> tuple[Tensor, Tensor]:
    """A dark crop, and the same with noise in linear light that is clipped at black, as in a pair's short exposure."""
    clean, gain = source.crops(1, SIDE), source.levels(1, 0.12, 0.7)
    light = clean**GAMMA + source.levels(1, 0.005, 0.12) * torch.randn_like(clean)
    return gain * clean, gain * light.clamp(min=0) ** (1 / GAMMA)


def train(photos: Split, folder: Path) -> None:
    model = Cimm()

    def loss_on(source: Photos) -> Tensor:
        clean = source.crops(7, SIDE)
        levels = torch.cat([source.levels(2, 0.004, 0.06), source.levels(5, 0.05, 0.22)])
        noisy = clean + levels * torch.randn_like(clean)
        dark, grainy = underexposed(source)
        seen = torch.cat([noisy[:1], noisy[1:6].clamp(0, 1), noisy[6:], grainy])
        return log_error(model(seen), torch.cat([clean, dark]), 1)

    learn(model, loss_on, photos, 106_000)
    save_network(model, {"noisy": 1}, ["clean"], folder / "cimm.onnx")
