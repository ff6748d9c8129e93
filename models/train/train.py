"""Makes the data, trains the video models and exports them. Run it again to carry on after an interruption."""

import argparse
from pathlib import Path

import cv2
import torch
from dataset import make_split
from export import export
from fit import fit
from network import SHAPES, Chooser

ROOT = Path(__file__).resolve().parents[2]
STEPS = {"fast": 30_000, "balanced": 50_000}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder holding photos/ and market/{blur,sharp}.mkv")
    parser.add_argument("--work", type=Path, default=ROOT / "models/train/work", help="for samples and checkpoints")
    parser.add_argument("--model", choices=list(SHAPES), help="train this one only")
    parser.add_argument("--steps", type=int, help="in place of each model's own number")
    parser.add_argument("--shards", type=int, default=24, help="of rendered training clips, 100 in each")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    torch.set_num_threads(options.threads)
    cv2.setNumThreads(options.threads)
    make_split(options.data, options.work / "validation", validation=True, shards=1, seed=options.seed)
    make_split(options.data, options.work / "training", validation=False, shards=options.shards, seed=options.seed)
    for name in [options.model] if options.model else SHAPES:
        torch.manual_seed(options.seed)
        fit(Chooser(SHAPES[name]), name, options.work, options.steps or STEPS[name], options.seed)
        best = Chooser(SHAPES[name])
        best.load_state_dict(torch.load(options.work / f"{name}.best.pt"))
        export(best, ROOT / f"models/{name}.onnx", ROOT / f"test/fixtures/{name}-network.json")


if __name__ == "__main__":
    main()
