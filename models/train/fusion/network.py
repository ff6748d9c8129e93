"""The network: a small U-Net that weighs candidate changes, pixel by pixel, and adds a little detail of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from torch import Tensor, nn
from torch.nn import functional

# As in src/imaging/nn/fusion/context.ts.
CONTEXT_PLANES, CONTEXT_SCALE = 12, 4


@dataclass(frozen=True)
class Shape:
    """Each level is half the size of the one before, and the first is `stride` times smaller than the frame."""

    # Luma, and the candidate changes.
    planes: int
    stride: int
    widths: tuple[int, ...]
    blocks: tuple[int, ...]


SHAPES = {
    "fast": Shape(planes=8, stride=4, widths=(32, 48, 64), blocks=(0, 1, 1)),
    "balanced": Shape(planes=12, stride=2, widths=(32, 64, 96, 128), blocks=(1, 1, 2, 2)),
}
SHAPES["best"] = SHAPES["balanced"]
SHAPES["chooser"] = Shape(planes=12, stride=2, widths=(32, 64, 96), blocks=(1, 1, 1))


class Residual(nn.Module):
    """Two layers, whose result is added to their input."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1)
        self.second = nn.Conv2d(width, width, 3, padding=1)
        self.second.weight.data *= 0.2


class FusionNetwork(nn.Module):
    """Maps folded candidates to their folded weights. See fusion/folding.py.

    Every map between two layers is rectified, so that it can be held in unsigned bytes.
    """

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape
        # Is shown each map before it is rectified, with the name of the layer that it comes from.
        self.observe: Callable[[str, Tensor], None] | None = None
        widths, folded = shape.widths, shape.planes * shape.stride**2
        pairs = list(pairwise(widths))
        self.context_level = (CONTEXT_SCALE // shape.stride).bit_length() - 1
        self.enter = nn.Conv2d(folded, widths[0], 1)
        self.enter_context = nn.Conv2d(CONTEXT_PLANES, widths[self.context_level], 1)
        self.down = nn.ModuleList(nn.Conv2d(fine, coarse, 2, stride=2) for fine, coarse in pairs)
        self.blocks = nn.ModuleList(
            nn.ModuleList(Residual(width) for _ in range(count))
            for width, count in zip(widths, shape.blocks, strict=True)
        )
        self.up = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in pairs)
        self.merge = nn.ModuleList(nn.Conv2d(width, width, 3, padding=1) for width in widths[:-1])
        self.leave = nn.Conv2d(widths[0], folded, 1)
        for layer in self.modules():
            if isinstance(layer, nn.Conv2d) and layer.bias is not None:
                layer.weight.data *= 1.7
                layer.bias.data.zero_()
        # Training starts from the cautious solve.
        self.leave.weight.data *= 0.02
        assert self.leave.bias is not None
        self.leave.bias.data[2 :: shape.planes] = 0.7

    def seen(self, layer: str, features: Tensor) -> Tensor:
        if self.observe:
            self.observe(layer, features)
        return features

    def apply_layer(self, layer: str, features: Tensor, onto: Tensor | None = None) -> Tensor:
        result = self.get_submodule(layer)(features)
        if layer.startswith("up"):
            result = functional.interpolate(result, scale_factor=2.0, mode="nearest")
        return functional.relu(self.seen(layer, result if onto is None else result + onto))

    def forward(self, folded: Tensor, context: Tensor) -> Tensor:
        features, skips = folded, []
        for level, count in enumerate(self.shape.blocks):
            skips.append(features)
            onto = self.seen("enter_context", self.enter_context(context)) if level == self.context_level else None
            features = self.apply_layer(f"down.{level - 1}" if level else "enter", features, onto)
            for block in (f"blocks.{level}.{number}" for number in range(count)):
                features = self.apply_layer(f"{block}.second", self.apply_layer(f"{block}.first", features), features)
        for level in reversed(range(len(self.up))):
            features = self.apply_layer(f"merge.{level}", self.apply_layer(f"up.{level}", features, skips[level + 1]))
        choice: Tensor = self.leave(features)
        return choice
