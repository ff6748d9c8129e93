"""Draws training batches from a window that slides along the series of clips, so that no clip is seen for long."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from arrays import Random
from torch import Tensor

from fusion.dataset import Dataset
from fusion.network import CONTEXT_SCALE
from fusion.product import Sample

BATCH, CROP = 8, 128
# The window grows from the first number of clips to the second, which take about 14 GB. A network soon learns
# a hundred clips by heart, and then loses a third of a decibel on others.
FIRST_CLIPS, MOST_CLIPS = 560, 1000
# The planes that hold the neighbours. A clip played backwards has the same blur, and these in the opposite order.
NEIGHBOURS = slice(-6, -2)
# The planes of context that hold twice the blur's angle.
COSINE, SINE = 1, 2


@dataclass
class Batch:
    planes: Tensor
    small: Tensor
    wanted: Tensor
    # The input's mean squared error over the whole frame that each crop comes from.
    frame_error: Tensor


def collate(crops: Sequence[tuple[Tensor, Tensor]], samples: Sequence[Sample]) -> Batch:
    planes, small = (torch.stack(parts).float() for parts in zip(*crops, strict=True))
    errors = [float(np.square(sample.planes[::7, ::7, -1], dtype=np.float32).mean()) for sample in samples]
    return Batch(planes[..., :-1], small, planes[..., -1], torch.tensor(errors))


def whole(sample: Sample) -> Batch:
    return collate([(torch.from_numpy(sample.planes), torch.from_numpy(sample.small))], [sample])


def draw(dataset: Dataset, clips_added: int, random: Random) -> Batch:
    end = FIRST_CLIPS + clips_added
    dataset.drop(end - MOST_CLIPS - 1)
    samples: list[Sample] = []
    while len(samples) < BATCH:
        clip = dataset.clip(int(random.integers(max(0, end - MOST_CLIPS), end)))
        # Short shots come up less often, but not in proportion: they are few, and there is much to learn from them.
        if clip and random.random() < len(clip) / 2:
            samples.append(clip[int(random.integers(len(clip)))])
    return collate([augment(sample, dataset.model != "chooser", random) for sample in samples], samples)


def augment(sample: Sample, has_neighbours: bool, random: Random) -> tuple[Tensor, Tensor]:
    """A random crop, mirrored and turned in space and in time. The blur's direction turns with it."""
    side = CROP // CONTEXT_SCALE
    # Clipping makes crops at the frame's edges as common as the edges need.
    top, left = (int(np.clip(random.integers(-4, full - side + 5), 0, full - side)) for full in sample.small.shape[:2])
    y, x = top * CONTEXT_SCALE, left * CONTEXT_SCALE
    planes = torch.from_numpy(sample.planes[y : y + CROP, x : x + CROP].copy())
    small = torch.from_numpy(sample.small[top : top + side, left : left + side].copy())
    for axis in (0, 1):
        if random.random() < 0.5:
            planes, small = planes.flip(axis), small.flip(axis)
            small[..., SINE] *= -1
    if random.random() < 0.5:
        planes, small = planes.transpose(0, 1), small.transpose(0, 1)
        small[..., COSINE] *= -1
    if has_neighbours and random.random() < 0.5:
        planes[..., NEIGHBOURS] = planes[..., NEIGHBOURS].flip(-1)
    return planes, small
