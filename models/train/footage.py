"""Reading and compressing luma with ffmpeg."""

import subprocess
from pathlib import Path

import numpy as np
from arrays import Bytes


def ffmpeg(arguments: list[str], data: bytes = b"") -> bytes:
    return subprocess.run(["ffmpeg", "-v", "error", *arguments], input=data, stdout=subprocess.PIPE, check=True).stdout


def luma_of(raw: bytes, width: int, height: int) -> Bytes:
    return np.frombuffer(raw, np.uint8).reshape(-1, height * 3 // 2, width)[:, :height]


def read_luma(path: Path, width: int, height: int) -> Bytes:
    arguments = ["-i", f"file:{path}", "-vf", f"scale={width}:{height}", "-pix_fmt", "yuv420p", "-f", "rawvideo", "-"]
    return luma_of(ffmpeg(arguments), width, height)


def compress(frames: Bytes, crf: int) -> Bytes:
    """Through H.264 and back."""
    count, height, width = frames.shape
    grey = np.full((count, height // 2, width), 128, np.uint8)
    raw = ["-f", "rawvideo", "-pix_fmt", "yuv420p"]
    encode = ["-c:v", "libx264", "-preset", "faster", "-threads", "1", "-crf", str(crf), "-f", "h264", "-"]
    stream = ffmpeg([*raw, "-s", f"{width}x{height}", "-i", "-", *encode], np.hstack([frames, grey]).tobytes())
    return luma_of(ffmpeg(["-f", "h264", "-i", "-", *raw, "-"], stream), width, height)
