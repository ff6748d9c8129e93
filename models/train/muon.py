"""Muon (Jordan et al. 2024) for convolutions. PyTorch's own takes matrices only."""

from collections.abc import Iterable

import torch
from torch import Tensor

MOMENTUM = 0.95
WEIGHT_DECAY = 0.03
WARM_UP = 150
# bfloat16 doubles the speed where the CPU has it, and is far slower where it has not.
HAS_BFLOAT = torch.cpu._is_avx512_bf16_supported()


def rate_share(step: int, steps: int) -> float:
    """The learning rate warms up, holds for a fifth of the run, and then falls in a straight line."""
    return min((step + 1) / WARM_UP, 1.0, 0.02 + (1 - step / steps) / 0.8)


def orthogonalise(matrix: Tensor) -> Tensor:
    """Brings every singular value near 1, by Newton-Schulz steps."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalise(matrix.T).T
    result: Tensor = (matrix / (matrix.norm() + 1e-12)).to(torch.bfloat16 if HAS_BFLOAT else torch.float32)
    for _ in range(5):
        gram = result @ result.T
        result = torch.addmm(result, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), result, beta=3.4445)
    return result.float()


class Muon:
    def __init__(self, weights: Iterable[Tensor], decay: float = WEIGHT_DECAY) -> None:
        self.weights, self.decay = list(weights), decay
        self.momenta = [torch.zeros_like(weight) for weight in self.weights]

    def step(self, rate: float) -> None:
        for weight, momentum in zip(self.weights, self.momenta, strict=True):
            assert weight.grad is not None
            momentum.lerp_(weight.grad, 1 - MOMENTUM)
            ahead = weight.grad.lerp(momentum, MOMENTUM).movedim(1, -1)
            direction = orthogonalise(ahead.flatten(1)).reshape(ahead.shape).movedim(-1, 1)
            weight.data.mul_(1 - rate * self.decay).sub_(direction, alpha=rate)
