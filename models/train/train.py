"""Makes the data, trains the fusion networks and exports them. Run it again to carry on after an interruption."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import torch
from fusion.batches import draw
from fusion.dataset import Dataset
from fusion.export import export, load_exported, start_from
from fusion.fit import Schedule, fit
from fusion.network import SHAPES, FusionNetwork
from fusion.ranges import find_ranges
from render.clips import KINDS
from render.series import Series
from render.stills import STILLS

ROOT = Path(__file__).resolve().parents[2]
RANGE_BATCHES = 100


@dataclass(frozen=True)
class Recipe:
    steps: int
    steps_per_clip: int
    # Scales the learning rates.
    pace: float = 1


RECIPES = {
    "fast": Recipe(30_000, 25),
    "balanced": Recipe(200_000, 40),
    "best": Recipe(70_000, 50, pace=0.5),
    "chooser": Recipe(6_000, 30),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder holding photos/, video/ and market/{blur,sharp}.mkv")
    parser.add_argument("--work", type=Path, default=ROOT / "models/train/work", help="for samples and checkpoints")
    parser.add_argument("--model", choices=list(RECIPES), help="train this one only")
    parser.add_argument("--steps", type=int, help="in place of each model's own number")
    parser.add_argument(
        "--tune", type=float, metavar="PACE", help="start from the shipped model, at this share of the usual rates"
    )
    parser.add_argument("--seed", type=int, default=1, help="another seed gives other training clips")
    parser.add_argument("--threads", type=int, default=1)
    return parser.parse_args()


def train(name: str, options: argparse.Namespace) -> None:
    recipe, seed = RECIPES[name], options.seed
    kinds, folder = (STILLS, "photo") if name == "chooser" else (KINDS, "video")
    shipped = ROOT / f"models/{folder}/{name}.onnx"
    training, validation = (
        Dataset(Series(options.data, options.work / folder, kinds, is_held_out, own_seed), options.work, name)
        for is_held_out, own_seed in ((False, seed), (True, 0))
    )
    torch.manual_seed(seed)
    model = FusionNetwork(SHAPES[name])
    if options.tune:
        load_exported(model, shipped)
    elif name in ("best", "chooser"):
        start_from(model, ROOT / "models/video/balanced.onnx")
    schedule = Schedule(options.steps or recipe.steps, recipe.steps_per_clip, options.tune or recipe.pace)
    fit(model, options.work / name, training, validation, schedule)
    best = FusionNetwork(SHAPES[name])
    best.load_state_dict(torch.load(options.work / f"{name}.best.pt"))
    random = np.random.default_rng(seed)
    ranges = find_ranges(best, (draw(training, schedule.clips, random) for _ in range(RANGE_BATCHES)))
    export(best, ranges, shipped, ROOT / f"test/fixtures/{name}-network.json")


def main() -> None:
    options = parse_arguments()
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(options.threads)
    for name in [options.model] if options.model else RECIPES:
        train(name, options)


if __name__ == "__main__":
    main()
