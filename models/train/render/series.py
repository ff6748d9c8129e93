"""An endless, numbered series of clips. Each is rendered when it is first needed."""

import os
from functools import cached_property
from pathlib import Path

import numpy as np

from render.clips import Clip, Kinds
from render.sources import Sources

CLIP_FRAMES = 12
# This many are kept for the next model, in about 10 GB.
KEPT_CLIPS = 2000
TRUTH_LEVELS = 2**16 - 1


class Series:
    def __init__(self, data: Path, work: Path, kinds: Kinds, validation: bool, seed: int) -> None:
        self.data, self.kinds, self.validation, self.seed = data, kinds, validation, seed
        self.name = "validation" if validation else f"training-{seed}"
        self.folder = work / "clips" / self.name
        self.folder.mkdir(parents=True, exist_ok=True)

    @cached_property
    def sources(self) -> Sources:
        return Sources.load(self.data, self.validation)

    def kind_of(self, number: int) -> str:
        """The golden ratio spreads the kinds evenly over any run of numbers."""
        bounds = np.cumsum([share for _, share in self.kinds.values()])
        return list(self.kinds)[int(np.searchsorted(bounds[:-1], number * (5**0.5 - 1) / 2 % 1))]

    def clip(self, number: int) -> Clip:
        path = self.folder / f"{number}.npz"
        if number >= KEPT_CLIPS:
            return self.render(number)
        if not path.exists():
            self.save(self.render(number), path)
        with np.load(path) as saved:
            truths = saved["truths"].astype(np.float32) / TRUTH_LEVELS
            return Clip(saved["frames"], truths, float(saved["given_shutter"]) or None, int(saved["flow_scale"]))

    def render(self, number: int) -> Clip:
        make_clip, _ = self.kinds[self.kind_of(number)]
        return make_clip(self.sources, CLIP_FRAMES, np.random.default_rng([self.seed, self.validation, number]))

    def save(self, clip: Clip, path: Path) -> None:
        truths = np.rint(clip.truths * TRUTH_LEVELS).astype(np.uint16)
        partial = self.folder / f"partial-{os.getpid()}.npz"
        given_shutter = clip.given_shutter or 0
        np.savez(partial, frames=clip.frames, truths=truths, given_shutter=given_shutter, flow_scale=clip.flow_scale)
        partial.rename(path)
