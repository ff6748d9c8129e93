"""Writes a model as ONNX, with the values that the product's test compares it against; and reads one back."""

import json
from pathlib import Path

import onnx
import torch
from torch import Tensor

from fusion.network import CONTEXT_PLANES, CONTEXT_SCALE, FusionNetwork

PROBE_HEIGHT, PROBE_WIDTH = 16, 32


def probe(count: int, height: int, width: int, size: float, offset: float) -> Tensor:
    """Waves that test/imaging/nn/fusion-network.test.ts makes too, so that only the answer needs saving."""
    index = torch.arange(count * height * width, dtype=torch.float64)
    return (offset + size * torch.sin(0.37 * index) * torch.cos(0.011 * index)).float().reshape(1, count, height, width)


def export(model: FusionNetwork, ranges: dict[str, Tensor], onnx_path: Path, fixture_path: Path) -> None:
    """The `ranges` go into the file as tensors that its graph does not use."""
    stride, channels = model.shape.stride, model.enter.in_channels
    height, width = PROBE_HEIGHT // stride, PROBE_WIDTH // stride
    folded = probe(1, height, width * channels, 1, 0).reshape(1, height, width, channels).permute(0, 3, 1, 2)
    context = probe(CONTEXT_PLANES, PROBE_HEIGHT // CONTEXT_SCALE, PROBE_WIDTH // CONTEXT_SCALE, 0.1, 0.3)
    with torch.no_grad():
        expected = model(folded, context).permute(0, 2, 3, 1)
    fixture_path.write_text(json.dumps([round(value, 5) for value in expected.flatten()[::5].tolist()]) + "\n")
    torch.onnx.export(
        model,
        (folded, context),
        onnx_path,
        input_names=["folded", "context"],
        output_names=["choice"],
        dynamic_axes={name: {2: f"{name}_height", 3: f"{name}_width"} for name in ("folded", "context", "choice")},
        opset_version=17,
        dynamo=False,
    )
    saved = onnx.load(onnx_path)
    saved.graph.initializer.extend(onnx.numpy_helper.from_array(part.numpy(), name) for name, part in ranges.items())
    onnx.save(saved, onnx_path)


def load_exported(model: FusionNetwork, onnx_path: Path) -> None:
    """A block that the file lacks starts by adding nothing, so a trained model can be made deeper."""
    saved = {part.name: onnx.numpy_helper.to_array(part) for part in onnx.load(onnx_path).graph.initializer}
    for name, values in model.state_dict().items():
        if name in saved:
            values.copy_(torch.tensor(saved[name]))
        elif ".second." in name:
            values.zero_()


def start_from(model: FusionNetwork, onnx_path: Path) -> None:
    """Takes over an exported model's features, but not its choice: that starts as no change at all."""
    load_exported(model, onnx_path)
    assert model.leave.bias is not None
    model.leave.weight.data *= 0.02
    model.leave.bias.data.zero_()
