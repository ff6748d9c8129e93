"""Times OpenCV, SciPy and NumPy on one thread, and prints JSON for bench/kernels.ts.

Each argument is a folder with frame10.png, frame11.png and, if the truth is known, flow10.flo.
"""

import json
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import scipy.fft


def time_flow(folder: Path) -> dict[str, float]:
    first, second = (np.asarray(cv2.imread(str(folder / f"frame1{i}.png"), cv2.IMREAD_GRAYSCALE)) for i in (0, 1))
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)

    def run() -> cv2.typing.MatLike:
        return search.calc(first, second, None)  # type: ignore[call-overload, no-any-return]

    result = {"milliseconds": 1e3 * min(timeit.repeat(run, number=1, repeat=30))}
    if (folder / "flow10.flo").exists():
        truth = np.asarray(cv2.readOpticalFlow(str(folder / "flow10.flo")))
        known = np.abs(truth).max(axis=2) < 1e9
        result["error"] = float(np.linalg.norm((np.asarray(run()) - truth)[known], axis=1).mean())
    return result


def time_fft() -> float:
    """Microseconds for each real single-precision tile, in a batch so that Python's overhead does not count."""
    tiles = np.random.default_rng(1).random((16, 64, 64), np.float32)
    return 1e6 * min(timeit.repeat(lambda: scipy.fft.rfft2(tiles), number=1, repeat=300)) / len(tiles)


def time_kernels() -> dict[str, float]:
    """Milliseconds on a 720p plane of floats. The names are those in bench/kernels.ts."""
    random = np.random.default_rng(1)
    plane, half = random.random((720, 1280), np.float32), random.random((360, 640), np.float32)
    rows, columns = np.mgrid[:720, :1280].astype(np.float32)
    across, down, out = columns * 0.998 + 1.3, rows * 0.998 + 0.4, np.empty_like(plane)
    patches, bank = random.random((4096, 64), np.float32), random.random((64, 64), np.float32)
    symmetric = bank @ bank.T
    kernels: dict[str, Callable[[], object]] = {
        "FFT of the plane": lambda: scipy.fft.rfft2(plane),
        "bicubic warp": lambda: cv2.remap(plane, across, down, cv2.INTER_CUBIC, out),
        "enlarging by 2": lambda: cv2.resize(half, (1280, 720), out),
        "halving": lambda: cv2.resize(plane, (640, 360), half, interpolation=cv2.INTER_AREA),
        "9x9 mean": lambda: cv2.blur(plane, (9, 9), out),
        "9x9 maximum": lambda: cv2.dilate(plane, np.ones((9, 9), np.uint8), out),
        "Gaussian of sigma 2": lambda: cv2.GaussianBlur(plane, (13, 13), 2, out),
        "eight 3x3 filters": lambda: [cv2.filter2D(plane, -1, bank[i : i + 3, :3], out) for i in range(8)],
        "4096x64 by 64x64": lambda: patches @ bank.T,
        "eigenvectors of 64x64": lambda: np.linalg.eigh(symmetric),
    }
    return {name: 1e3 * min(timeit.repeat(kernel, number=1, repeat=30)) for name, kernel in kernels.items()}


if __name__ == "__main__":
    cv2.setNumThreads(1)
    print(
        json.dumps(
            {"fft": time_fft(), "kernels": time_kernels(), "flow": [time_flow(Path(folder)) for folder in sys.argv[1:]]}
        )
    )
