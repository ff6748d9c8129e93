"""What comes before and after the network, as in src/imaging/nn/fusion/fuse.ts. Pictures have their channels last."""

import torch
from torch import Tensor
from torch.nn import functional

from fusion.network import CONTEXT_PLANES, CONTEXT_SCALE, FusionNetwork

LUMA_GAIN, LARGEST_INPUT = 0.25, 8.0
# Among the small planes: the local mean of luma is in the context, and the gain follows the context.
MEAN, GAIN = 9, CONTEXT_PLANES
# As in src/imaging/nn/fusion/fuse.ts.
FAINTEST_BLUR = (0.05, 0.09)


def fold(pictures: Tensor, stride: int) -> Tensor:
    """Gathers each square of pixels. The axes are the picture, the row, the column, the pixel and the plane."""
    count, height, width, planes = pictures.shape
    squares = pictures.reshape(count, height // stride, stride, width // stride, stride, planes)
    return squares.transpose(2, 3).flatten(3, 4)


def unfold(folded: Tensor, stride: int) -> Tensor:
    return torch.unflatten(folded, 3, (stride, stride)).transpose(2, 3).flatten(3, 4).flatten(1, 2)


def enlarged(small: Tensor) -> Tensor:
    return functional.interpolate(small[:, None], scale_factor=float(CONTEXT_SCALE), mode="bilinear")[:, 0]


def change_of(model: FusionNetwork, planes: Tensor, small: Tensor) -> Tensor:
    """The change to luma that the model makes of `planes`, which are luma and the candidates."""
    stride = model.shape.stride
    repeats = CONTEXT_SCALE // stride
    gain = small[..., GAIN, None, None].repeat_interleave(repeats, 1).repeat_interleave(repeats, 2)
    terms = fold(planes, stride).clone()
    terms[..., :1] = (terms[..., :1] - fold(enlarged(small[..., MEAN])[..., None], stride)) * LUMA_GAIN
    inputs = (terms * gain).clamp_(-LARGEST_INPUT, LARGEST_INPUT).flatten(3)
    choice = model(inputs.permute(0, 3, 1, 2), small[..., :CONTEXT_PLANES].permute(0, 3, 1, 2))
    # In luma's place, the model gives detail of its own, in units of the local contrast.
    terms[..., :1] = 1 / gain
    weights = choice.permute(0, 2, 3, 1).reshape(terms.shape)
    with torch.autocast("cpu", enabled=False):
        return unfold((weights * terms).sum(dim=-1, keepdim=True), stride)[..., 0]


def where_blurred(small: Tensor) -> Tensor:
    """The share of the change that the product applies at each pixel."""
    low, high = FAINTEST_BLUR
    return enlarged(((small[..., 0] - low) / (high - low)).clamp(0, 1))
