"""Finds the range of each channel of each map, for CPUs that run the network in bytes."""

from collections import defaultdict
from collections.abc import Iterable

import torch
from torch import Tensor

from fusion.batches import Batch
from fusion.folding import change_of
from fusion.network import FusionNetwork

# Rare large values are given up for a finer step, but the limit is set well beyond this share of the values.
KEPT_SHARE, HEADROOM = 0.9999, 1.25


def find_ranges(model: FusionNetwork, batches: Iterable[Batch]) -> dict[str, Tensor]:
    """`LAYER.low` and `LAYER.high`, for the map that each layer ends in."""
    seen: dict[str, list[Tensor]] = defaultdict(list)

    def note(layer: str, features: Tensor) -> None:
        # The context is added to another layer's sum before that is rectified.
        held = features if layer == "enter_context" else features.relu()
        values = held.movedim(1, -1).flatten(0, 2)
        seen[layer].append(values[torch.randperm(len(values))[:2000]])

    model.observe = note
    with torch.no_grad():
        for batch in batches:
            change_of(model, batch.planes, batch.small)
    model.observe = None
    ranges = {}
    for layer, parts in seen.items():
        values = torch.cat(parts).sort(dim=0).values
        cut = round(len(values) * (1 - KEPT_SHARE))
        ranges[f"{layer}.low"] = values[cut].clamp(max=0) * HEADROOM
        # A channel that is seldom active takes its range from its largest value.
        ranges[f"{layer}.high"] = torch.maximum(values[-1 - cut] * HEADROOM, values[-1] / 2).clamp(min=0)
    return ranges
