"""What the product makes of a series of clips. Each is made when it is first needed, and kept until it is dropped."""

import os
from functools import cached_property
from pathlib import Path

import numpy as np
from arrays import Random
from render.series import Series

from fusion.product import Product, Sample

# Frames near a clip's ends lack neighbours. They are rare in real footage, so only this share of them is used.
END_FRAMES, END_SHARE = 2, 0.3
# One clip's frames are much alike, so the room is better spent on more clips.
MOST_FRAMES = 4


def pick_centres(count: int, random: Random) -> list[int]:
    inner = range(END_FRAMES, count - END_FRAMES)
    usable = [i for i in range(count) if i in inner or not inner or random.random() < END_SHARE]
    return sorted(int(i) for i in random.permutation(usable)[:MOST_FRAMES])


class Dataset:
    def __init__(self, series: Series, work: Path, model: str) -> None:
        self.series, self.model = series, model
        self.folder = work / model / series.name
        self.folder.mkdir(parents=True, exist_ok=True)
        self.opened: dict[int, list[Sample]] = {}

    @cached_property
    def product(self) -> Product:
        return Product(self.model)

    def paths(self, number: int) -> list[Path]:
        return [self.folder / f"{number}.{part}.npy" for part in ("small", "planes")]

    def clip(self, number: int) -> list[Sample]:
        """Empty if the product finds no blur in it."""
        if number not in self.opened:
            if not all(path.exists() for path in self.paths(number)):
                self.make(number)
            small, planes = (np.load(path, mmap_mode="c") for path in self.paths(number))
            self.opened[number] = [Sample(*frame) for frame in zip(planes, small, strict=True)]
        return self.opened[number]

    def make(self, number: int) -> None:
        clip = self.series.clip(number)
        centres = pick_centres(len(clip.frames), np.random.default_rng([self.series.seed, number]))
        samples = list(self.product.samples(clip, number, centres))
        parts = ([sample.small for sample in samples], [sample.planes for sample in samples])
        partial = self.folder / f"partial-{os.getpid()}.npy"
        for path, part in zip(self.paths(number), parts, strict=True):
            np.save(partial, np.array(part))
            partial.rename(path)

    def drop(self, number: int) -> None:
        self.opened.pop(number, None)
        for path in self.paths(number):
            path.unlink(missing_ok=True)
