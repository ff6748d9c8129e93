"""Trains one model, resumably, and keeps the weights that did best on the validation split."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from muon import HAS_BFLOAT, WEIGHT_DECAY, Muon, rate_share
from torch import Tensor
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from fusion.activity import Activity
from fusion.batches import Batch, draw, whole
from fusion.dataset import Dataset
from fusion.folding import change_of, where_blurred
from fusion.network import FusionNetwork

MUON_RATE, ADAM_RATE = 6e-3, 1e-3
# Decay forgets a step after 1 / (rate * decay) more. That span must grow with the run, or a longer one gains nothing.
MEMORY = 0.3
CHECK_EVERY = 2000
VALIDATION_CLIPS = 60
# Errors below about one grey level are not worth chasing.
ERROR_FLOOR = 1e-5


def squared_error(model: FusionNetwork, batch: Batch) -> Tensor:
    with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT):
        change = change_of(model, batch.planes, batch.small)
    return (change * where_blurred(batch.small) - batch.wanted).square().mean(dim=(1, 2))


def psnr_loss(model: FusionNetwork, batch: Batch) -> Tensor:
    """Harm to a sharp frame counts as much as help to a blurred one. A crop of empty sky does not count as sharp."""
    return torch.log(squared_error(model, batch) + 0.2 * batch.frame_error + ERROR_FLOOR).mean()


def gains(model: FusionNetwork, validation: Dataset, kind: str) -> Tensor:
    """The gain, in dB, of up to two frames from each clip of that kind."""
    clips = (validation.clip(number) for number in range(VALIDATION_CLIPS) if validation.series.kind_of(number) == kind)
    batches = (whole(sample) for clip in clips for sample in clip[1:3] or clip)
    with torch.no_grad():
        errors = torch.tensor([[batch.wanted.square().mean(), squared_error(model, batch)] for batch in batches])
    return 10 * torch.log10((errors[:, 0] + ERROR_FLOOR) / (errors[:, 1] + ERROR_FLOOR))


def validate(model: FusionNetwork, validation: Dataset, title: str) -> float:
    results = {kind: gains(model, validation, kind) for kind in validation.series.kinds}
    report = ", ".join(f"{kind} {gain.mean():+.3f} dB (worst {gain.min():+.2f})" for kind, gain in results.items())
    print(f"{title}, {time.process_time() / 60:.1f} CPU minutes: {report}", flush=True)
    return sum(float(gain.mean()) for gain in results.values())


@dataclass(frozen=True)
class Schedule:
    steps: int
    # A new clip is made after this many steps.
    steps_per_clip: int
    # Scales the learning rates.
    pace: float = 1

    @property
    def clips(self) -> int:
        return self.steps // self.steps_per_clip

    @property
    def decay(self) -> float:
        return min(WEIGHT_DECAY, 1 / (MUON_RATE * self.pace * MEMORY * self.steps))

    def pace_at(self, step: int) -> float:
        return self.pace * rate_share(step, self.steps)


class Run:
    """Everything that changes during training, so that it can be saved and taken up again."""

    def __init__(self, model: FusionNetwork, decay: float) -> None:
        self.model = model
        self.average = AveragedModel(model, multi_avg_fn=get_ema_multi_avg_fn(0.95))  # type: ignore[no-untyped-call]
        inner = {
            name: p
            for name, p in model.named_parameters()
            if p.ndim == 4 and not name.startswith(("leave", "enter_context"))
        }
        self.muon = Muon(inner.values(), decay)
        self.adam = torch.optim.Adam([p for name, p in model.named_parameters() if name not in inner], fused=True)
        self.activity = Activity()
        model.observe = self.activity.note
        self.step, self.best = 0, -float("inf")

    def learn(self, batch: Batch, pace: float) -> None:
        self.model.zero_grad()
        torch.autograd.backward(psnr_loss(self.model, batch) + self.activity.take_penalty())
        torch.nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
        self.muon.step(MUON_RATE * pace)
        self.adam.param_groups[0]["lr"] = ADAM_RATE * pace
        self.adam.step()
        self.step += 1
        if self.step % 4 == 0:
            self.average.update_parameters(self.model)

    def save(self, path: Path) -> None:
        parts = (self.model.state_dict(), self.average.state_dict(), self.adam.state_dict())
        torch.save((*parts, self.muon.momenta, self.step, self.best), path.with_suffix(".partial"))
        path.with_suffix(".partial").rename(path)

    def load(self, path: Path) -> None:
        model, average, adam, self.muon.momenta, self.step, self.best = torch.load(path)
        self.model.load_state_dict(model)
        self.average.load_state_dict(average)
        self.adam.load_state_dict(adam)


def fit(model: FusionNetwork, stem: Path, training: Dataset, validation: Dataset, schedule: Schedule) -> None:
    """Leaves the best weights in `STEM.best.pt`, and what is needed to carry on in `STEM.state.pt`."""
    run = Run(model.to(memory_format=torch.channels_last), schedule.decay)  # type: ignore[call-overload]
    averaged = run.average.module
    assert isinstance(averaged, FusionNetwork)
    if (state := stem.with_suffix(".state.pt")).exists():
        run.load(state)
    while True:
        if run.step % CHECK_EVERY == 0 or run.step == schedule.steps:
            if (score := validate(averaged, validation, f"{stem.name} step {run.step}")) > run.best:
                run.best = score
                torch.save(averaged.state_dict(), stem.with_suffix(".best.pt"))
            run.save(state)
        if run.step >= schedule.steps:
            return
        random = np.random.default_rng([training.series.seed, run.step])
        run.learn(draw(training, run.step // schedule.steps_per_clip, random), schedule.pace_at(run.step))
