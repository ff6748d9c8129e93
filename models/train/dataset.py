"""Puts clips through the product's own flow and solves, and stores square samples in shards."""

import json
import subprocess
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from arrays import Floats, Random
from clips import Clip, Sources, market_clips, rendered_clip

SIDE = 256
CHANGES = 9
BLUR_PLANES, BLUR_SCALE = 3, 4
CLIPS_PER_SHARD = 100
HERE = Path(__file__).parent


def candidates(clips: Iterable[Clip], look: str) -> Iterator[tuple[Floats, Floats]]:
    """For each frame with a truth: its luma, changes and wanted change; and its blur planes."""
    command = ["node", "--import", "tsx", "serve-candidates.ts"]
    pipe = subprocess.PIPE
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=HERE, stdin=pipe, stdout=pipe, text=True) as product,
    ):
        assert product.stdin and product.stdout
        files = {"input": f"{folder}/in", "output": f"{folder}/out"}
        for clip in clips:
            _, height, width = clip.frames.shape
            Path(files["input"]).write_bytes(clip.frames.tobytes())
            request = {"centres": list(clip.truths), "shutter": clip.estimate, "flowScale": clip.flow_scale}
            layout = {"width": width, "height": height, "look": look}
            print(json.dumps(files | request | layout), file=product.stdin, flush=True)
            served = json.loads(product.stdout.readline())
            with open(files["output"], "rb") as output:
                for centre in served:
                    seen = np.fromfile(output, np.float32, (1 + CHANGES) * height * width).reshape(-1, height, width)
                    blur = np.fromfile(output, np.float32, BLUR_PLANES * height * width // BLUR_SCALE**2)
                    planes = np.concatenate([seen, clip.truths[centre] - seen[:1]])
                    yield planes, blur.reshape(BLUR_PLANES, height // BLUR_SCALE, -1)


def crops(planes: Floats, blur: Floats, random: Random) -> Iterator[tuple[Floats, Floats]]:
    """About enough squares to cover the frame once."""

    def starts(length: int) -> list[int]:
        room = (length - SIDE) // BLUR_SCALE
        if length < 2 * SIDE:
            return [int(random.integers(room + 1))]
        return [int(start) for start in np.linspace(0, room, round(length / SIDE))]

    for top in starts(planes.shape[1]):
        for left in starts(planes.shape[2]):
            y, x, small = top * BLUR_SCALE, left * BLUR_SCALE, SIDE // BLUR_SCALE
            yield planes[:, y : y + SIDE, x : x + SIDE], blur[:, top : top + small, left : left + small]


def write_shard(stem: Path, clips: Iterable[Clip], look: str, random: Random) -> None:
    """Channels go last, as training wants them. The planes' file appears last, and whole or not at all."""
    samples = [
        [np.ascontiguousarray(part.transpose(1, 2, 0), np.float16) for part in crop]
        for frame in candidates(clips, look)
        for crop in crops(*frame, random)
    ]
    np.save(f"{stem}.blur.npy", np.stack([blur for _, blur in samples]))
    np.save(f"{stem}.partial.npy", np.stack([planes for planes, _ in samples]))
    Path(f"{stem}.partial.npy").rename(f"{stem}.planes.npy")


def rendered_clips(sources: Sources, random: Random) -> Iterator[Clip]:
    return (rendered_clip(sources.photos, random) for _ in range(CLIPS_PER_SHARD))


def make_split(data: Path, folder: Path, look: str, validation: bool, shards: int, seed: int) -> None:
    """Shards that exist are kept, so an interrupted run carries on."""
    folder.mkdir(parents=True, exist_ok=True)
    sources = Sources.load(data, validation)
    makers = {"market": partial(market_clips, sources)}
    makers |= {f"rendered-{i:03}": partial(rendered_clips, sources) for i in range(shards)}
    for index, (name, make_clips) in enumerate(makers.items()):
        if not (folder / f"{name}.planes.npy").exists():
            random = np.random.default_rng([seed if look == "first" else seed + 1, validation, index])
            write_shard(folder / name, make_clips(random), look, random)
            print(f"made {folder.name}/{name}", flush=True)
