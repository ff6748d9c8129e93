"""Clips with their sharp truth, rendered or real, spoiled in the ways that cameras spoil them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from arrays import Bytes, Floats, Random, from_codes, log_uniform, to_codes
from footage import compress, read_luma
from scenes import Scene

RENDERED_FRAMES = 7
MARKET_SHUTTER = 0.85
# The product leaves a clip alone below this estimate.
LEAST_ESTIMATE = 0.15
# The truth keeps half the grain, so that the network neither scrubs footage clean nor shuns its neighbours.
GRAIN_KEPT = 0.5


@dataclass
class Clip:
    frames: Bytes
    truths: dict[int, Floats]
    shutter: float
    estimate: float
    flow_scale: int


@dataclass
class Sources:
    """One side of the split: no photo or frame of `market` is on both."""

    folder: Path
    photos: list[Floats]
    market_frames: slice

    @staticmethod
    def load(folder: Path, validation: bool) -> "Sources":
        paths = [path for i, path in enumerate(sorted((folder / "photos").iterdir())) if (i % 14 == 0) == validation]
        photos: list[Floats] = [np.asarray(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)) for path in paths]
        sources = Sources(folder, photos, slice(58, 70) if validation else slice(0, 56))
        photos += [np.clip(from_codes(frame) * 255, 0, 255) for frame in sources.market("sharp", 1280, 720)[::4]]
        return sources

    def market(self, kind: str, width: int, height: int) -> Bytes:
        return read_luma(self.folder / "market" / f"{kind}.mkv", width, height)[self.market_frames]


def pick_shutter(random: Random) -> float:
    kind = random.random()
    return (
        random.uniform(0, 0.15) if kind < 0.07 else random.uniform(0.15, 1) if kind < 0.65 else random.uniform(0.7, 1)
    )


def misjudge(shutter: float, random: Random) -> float:
    error = random.normal(0, 0.3) if random.random() < 0.08 else random.normal(-0.02, 0.07)
    return float(np.clip(shutter + error, LEAST_ESTIMATE, 1))


def grain(shape: tuple[int, ...], random: Random) -> Floats:
    noise = random.standard_normal(shape, np.float32)
    if random.random() < 0.5:
        noise = np.stack([cv2.GaussianBlur(frame, (0, 0), 0.65) for frame in noise])
    return np.asarray(noise / noise.std() * log_uniform(random, 0.3, 7) / 255)


def pick_centres(random: Random) -> tuple[range, Sequence[int]]:
    """Which frames exist, and which are restored. Now and then they are a clip's first or last."""
    kind = random.random()
    if kind < 0.2:
        return range(5), (0, 1, 2) if kind < 0.1 else (2, 3, 4)
    return (range(2), (0, 1)) if kind < 0.22 else (range(RENDERED_FRAMES), (2, 3, 4))


def rendered_clip(photos: Sequence[Floats], random: Random) -> Clip:
    indices, centres = pick_centres(random)
    scenes = [Scene(photos, random)] * len(indices)
    if random.random() < 0.03:
        cut = int(random.integers(1, len(indices)))
        scenes[cut:] = [Scene(photos, random)] * (len(indices) - cut)
    shutter = pick_shutter(random)
    gains = 1 + random.normal(0, 0.01, len(indices)) * (random.random() < 0.15)
    blurred = np.stack([scenes[i].expose(i - 3, shutter) * float(gains[i]) for i in indices])
    noise = grain(blurred.shape, random) if random.random() < 0.5 else np.zeros_like(blurred)
    frames = to_codes(blurred + noise)
    if compressed := random.random() < 0.35:
        frames = compress(frames, int(random.integers(16, 31)))
    kept = noise * (0 if compressed else GRAIN_KEPT)
    truths = {i: np.clip(scenes[i].expose(i - 3, 0) * float(gains[i]) + kept[i], 0, 1) for i in centres}
    return Clip(frames, truths, shutter, misjudge(shutter, random), 4 if random.random() < 0.65 else 2)


def market_clips(sources: Sources, random: Random) -> Iterator[Clip]:
    """Short runs at several sizes, plain and compressed. The small ones stand for milder blur and finer detail."""
    versions = [(1280, 720, 0), (1280, 720, 26), (896, 504, 0), (640, 360, 0), (640, 360, 24), (456, 256, 0)]
    for width, height, crf in versions:
        blurred, sharp = sources.market("blur", width, height), sources.market("sharp", width, height)
        frames = compress(blurred, crf) if crf else blurred
        for first in range(0, len(frames) - 7, 8):
            centres = range(0, 12, 3) if crf and width > 640 else range(12) if first % 32 == 0 else range(2, 10)
            run = frames[first : first + 12]
            truths = {i: from_codes(sharp[first + i]) for i in centres if i < len(run)}
            yield Clip(run, truths, MARKET_SHUTTER, misjudge(MARKET_SHUTTER, random), 2)
