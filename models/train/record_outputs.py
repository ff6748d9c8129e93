"""Records what ONNX Runtime makes of the photo networks, for test/imaging/nn/onnx.test.ts. Run it after training."""

import json
from pathlib import Path

import numpy as np
import onnxruntime
from arrays import Floats

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = 24


def stack(count: int, width: int = 52, height: int = 44, size: float = 0.3, offset: float = 0.5) -> Floats:
    at = np.arange(count * width * height)
    return np.asarray(offset + size * np.sin(0.37 * at) * np.cos(0.011 * at), np.float32).reshape(1, -1, height, width)


def number(value: float) -> Floats:
    return np.full((1, 1, 1, 1), value, np.float32)


# The same as the test's.
INPUTS = {
    "blur-map": {"luma": stack(1, 54, 46)},
    "cimm": {"noisy": stack(1)},
    "deformable": {"blurred": stack(1), "radius": number(4.5), "amount": number(0.8)},
    "rgdn": {"sharp": stack(1), "gradient": stack(1, size=0.006, offset=0)},
    "sharp-prior": {"degraded": stack(1), "alpha": number(0.6)},
    **{f"vem-{stage}": {"estimates": stack(stage), "noise": number(0.02)} for stage in range(1, 5)},
}


def record(name: str) -> str:
    session = onnxruntime.InferenceSession(next((ROOT / "models/photo").rglob(f"{name}.onnx")))
    outputs = {}
    for output, values in zip(session.get_outputs(), session.run(None, INPUTS[name]), strict=True):
        picked = values.flatten()[np.floor(np.linspace(0, values.size - 1, SAMPLES) + 0.5).astype(int)]
        outputs[output.name] = {"shape": values.shape[1:], "samples": [float(f"{value:.6g}") for value in picked]}
    return f'  "{name}": {json.dumps(outputs, separators=(",", ":"))}'


if __name__ == "__main__":
    (ROOT / "test/fixtures/onnx-runtime-outputs.json").write_text("{\n" + ",\n".join(map(record, INPUTS)) + "\n}\n")
