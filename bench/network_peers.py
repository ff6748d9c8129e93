"""Times the fusion networks under ONNX Runtime and oneDNN on one thread, and prints JSON for bench/networks.ts."""

import json
import timeit
from collections.abc import Callable
from pathlib import Path

import onnxruntime
import torch
from fusion.export import load_exported
from fusion.network import CONTEXT_PLANES, CONTEXT_SCALE, SHAPES, FusionNetwork
from torch.utils.flop_counter import FlopCounterMode

HEIGHT, WIDTH = 720, 1280
MATRIX_SIDE = 2048


def milliseconds(work: Callable[[], object]) -> float:
    return 1e3 * min(timeit.repeat(work, number=1, repeat=6))


def time_network(name: str) -> dict[str, float]:
    shape, path = SHAPES[name], Path(__file__).parents[1] / "models/video" / f"{name}.onnx"
    folded = torch.full((1, shape.planes * shape.stride**2, HEIGHT // shape.stride, WIDTH // shape.stride), 0.1)
    context = torch.full((1, CONTEXT_PLANES, HEIGHT // CONTEXT_SCALE, WIDTH // CONTEXT_SCALE), 0.1)

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    # It would warn of the ranges, which the graph does not use.
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(path, options)
    arrays = {"folded": folded.numpy(), "context": context.numpy()}

    # PyTorch gives its convolutions to oneDNN, which is fastest with the channels last.
    model = FusionNetwork(shape)
    load_exported(model, path)
    model.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    tensors = [part.contiguous(memory_format=torch.channels_last) for part in (folded, context)]
    with FlopCounterMode(display=False) as counter:
        model(*tensors)
    return {
        "products": counter.get_total_flops() / 2,
        "onnxRuntime": milliseconds(lambda: session.run(None, arrays)),
        "oneDnn": milliseconds(lambda: model(*tensors)),
    }


def peaks() -> dict[str, float]:
    """Multiplications a millisecond in oneDNN's product of large matrices, which stands for the CPU's peak."""
    floats = torch.ones(MATRIX_SIDE, MATRIX_SIDE)
    # A dense tensor's product would go to MKL, which is slow on AMD's processors.
    blocked, small = floats.to_mkldnn(), floats.to(torch.int8)
    return {
        "floats": MATRIX_SIDE**3 / milliseconds(lambda: torch.nn.functional.linear(blocked, blocked)),
        "bytes": MATRIX_SIDE**3 / milliseconds(lambda: torch._int_mm(small, small)),
    }


if __name__ == "__main__":
    torch.set_num_threads(1)
    with torch.no_grad():
        print(json.dumps({"peaks": peaks(), **{name: time_network(name) for name in ("fast", "balanced")}}))
