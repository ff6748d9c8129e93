"""Puts clips through the product's own flow, blur estimate and solves, so that a network learns from their errors."""

import json
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from arrays import Floats
from render.clips import Clip

from fusion.network import CONTEXT_PLANES, CONTEXT_SCALE

HERE = Path(__file__).parent
SMALL_PLANES = CONTEXT_PLANES + 1


@dataclass
class Sample:
    """One frame, with channels last, as training wants them."""

    # The luma to be changed, the candidate changes, and the change that would give the truth.
    planes: Floats
    # The context, then the gain.
    small: Floats


class Product:
    """A running server of candidates. It ends with this process, when its input closes."""

    def __init__(self, model: str) -> None:
        self.model = model
        command = ["node", "--import", "tsx", "serve-photos.ts" if model == "chooser" else "serve-candidates.ts"]
        self.server = subprocess.Popen(command, cwd=HERE, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def samples(self, clip: Clip, number: int, centres: list[int]) -> Iterator[Sample]:
        """Frames in which the product finds no blur are left out."""
        assert self.server.stdin and self.server.stdout
        _, height, width = clip.frames.shape
        with TemporaryDirectory() as folder:
            files = {"input": f"{folder}/in", "output": f"{folder}/out"}
            Path(files["input"]).write_bytes(clip.frames.tobytes())
            request = {"centres": centres, "shutter": clip.given_shutter, "flowScale": clip.flow_scale}
            layout = {"width": width, "height": height, "model": self.model, "number": number}
            print(json.dumps(files | request | layout), file=self.server.stdin, flush=True)
            served = json.loads(self.server.stdout.readline())
            frames = np.split(np.fromfile(files["output"], np.float32), len(served)) if served else []
        for centre, values in zip(served, frames, strict=True):
            seen, small = np.split(values, [-SMALL_PLANES * height * width // CONTEXT_SCALE**2])
            seen = seen.reshape(-1, height, width)
            planes = np.concatenate([seen, clip.truths[centre] - seen[:1]])
            small = small.reshape(SMALL_PLANES, height // CONTEXT_SCALE, -1)
            yield Sample(*(np.ascontiguousarray(part.transpose(1, 2, 0), np.float16) for part in (planes, small)))
