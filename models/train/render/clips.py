"""Clips with their sharp truth: rendered, filmed again from sharp video, or really blurred."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from arrays import Bytes, Floats, Random, from_codes, log_uniform

from render.camera import Response, record
from render.layers import Video
from render.motion import HEIGHT, WIDTH
from render.scene import Scene, pick_backdrop, pick_camera, pick_caption, pick_subject
from render.sources import Sources
from render.stabiliser import stabilise

MARKET_SHUTTER = 0.85
PAUSE_SHARE, SHORTEST_WITH_PAUSE = 0.25, 8


@dataclass
class Clip:
    frames: Bytes
    truths: Floats
    # As a user might give it; or none, and the product finds it.
    given_shutter: float | None
    flow_scale: int


def pick_shutter(random: Random) -> float:
    kind = random.random()
    return (
        random.uniform(0, 0.15) if kind < 0.05 else random.uniform(0.15, 1) if kind < 0.62 else random.uniform(0.7, 1)
    )


def pick_speed(random: Random) -> float:
    """The camera's, in pixels a frame."""
    kind = random.random()
    return 0.0 if kind < 0.05 else log_uniform(random, 0.8, 4) if kind < 0.2 else log_uniform(random, 4, 26)


def pick_given(shutter: float, random: Random) -> float | None:
    return float(np.clip(shutter + random.normal(0, 0.15), 0.15, 1)) if random.random() < 0.06 else None


def pick_steadying(random: Random) -> float:
    return min(1, random.uniform(0.7, 1.3)) if random.random() < 0.4 else 0


def pick_frames(count: int, random: Random) -> list[int]:
    """Which of the frames the clip holds. Some are dropped, and some shots are short."""
    kind = random.random()
    if kind < 0.14:
        return list(range(count // 2, count // 2 + (1 if kind < 0.11 else 2)))
    return [i for i in range(count) if kind < 0.9 or random.random() < 0.8 or i in (0, count - 1)]


def pick_moments(count: int, random: Random) -> list[tuple[float, float]]:
    """Each frame's time, and how fast time passes then. Some clips pause near one end, which gives an exemplar."""
    times = np.array(pick_frames(count, random), float) - count // 2
    if len(times) < SHORTEST_WITH_PAUSE or random.random() > PAUSE_SHARE:
        return [(time, 1) for time in times.tolist()]
    pause, length = times[random.choice([0, 1, -2, -1])], random.uniform(0.6, 1.8)
    slowing = np.tanh((times - pause) / length)
    return list(zip((times - length * slowing).tolist(), (slowing**2).tolist(), strict=True))


def shoot(scene: Scene, count: int, response: Response, random: Random) -> Clip:
    moments, shutter = pick_moments(count, random), pick_shutter(random)
    blurred, sharp = (np.stack([scene.expose(time, share * pace) for time, pace in moments]) for share in (shutter, 0))
    frames, truths = record(blurred, sharp, response, random)
    return Clip(frames, truths, pick_given(shutter, random), 4 if random.random() < 0.6 else 2)


def rendered_clip(sources: Sources, count: int, random: Random) -> Clip:
    response, steadying, speed = Response.pick(random), pick_steadying(random), pick_speed(random)
    camera = pick_camera(speed, steadying, random)
    scene = Scene(pick_backdrop(sources.photos, response, random), camera, steadying, random)
    for _ in range(random.choice(4, p=[0.3, 0.37, 0.25, 0.08]) or int(speed == 0)):
        scene.layers.append(pick_subject(sources.photos, camera, response, random))
    if random.random() < 0.05:
        scene.layers.append(pick_caption(random))
    return shoot(scene, count, response, random)


def cut_run(video: Bytes, count: int, size: tuple[int, int], zoom: float, random: Random) -> list[Floats]:
    """Coded frames from a random place and time, no larger than `size`. The place is more often near the middle."""
    first = int(random.integers(len(video) - count + 1))
    width, height = (min(round(side / zoom), whole) for side, whole in zip(size, video.shape[:0:-1], strict=True))
    top, left = (int(random.beta(2, 2) * room) for room in (video.shape[1] - height, video.shape[2] - width))
    shrunk = (round(width * zoom) // 16 * 16, round(height * zoom) // 16 * 16)
    frames = video[first : first + count, top : top + height, left : left + width]
    return [cv2.resize(from_codes(frame), shrunk, interpolation=cv2.INTER_AREA) for frame in frames]


def filmed_clip(sources: Sources, count: int, random: Random) -> Clip:
    """Sharp video before a virtual camera. Video that moves already gets less shake."""
    response, steadying = Response.pick(random), pick_steadying(random)
    is_moving = bool(sources.moving_videos) and random.random() < 0.3
    videos = sources.moving_videos if is_moving else sources.steady_videos
    video = videos[int(random.integers(len(videos)))]
    pace = 1 if is_moving else min(int(random.integers(1, 4)), (len(video) - 3) // (count + 1))
    run = cut_run(video, pace * (count + 1) + 3, (WIDTH + 128, HEIGHT + 96), random.uniform(0.65, 1), random)
    camera = pick_camera(pick_speed(random) * (0.5 if is_moving else 1), steadying, random)
    scene = Scene(Video([response.to_linear(frame) for frame in run], pace), camera, steadying, random)
    if random.random() < 0.2:
        scene.layers.append(pick_subject(sources.photos, camera, response, random))
    return shoot(scene, count, response, random)


def market_clip(sources: Sources, count: int, random: Random) -> Clip:
    """The smaller sizes stand for milder blur and finer detail. In some clips one frame is sharp, as if at a pause."""
    zoom, seed = min(1, log_uniform(random, 0.25, 1.5)), int(random.integers(2**32))
    count = min(count, len(sources.market[0]))
    blurred, sharp = (
        np.stack(cut_run(video, count, (WIDTH + 128, HEIGHT + 64), zoom, np.random.default_rng(seed)))
        for video in sources.market
    )
    if random.random() < PAUSE_SHARE:
        lucky = random.choice([0, 1, -2, -1])
        blurred[lucky] = sharp[lucky]
    if steadying := pick_steadying(random):
        blurred, sharp = stabilise(blurred, sharp, steadying)
    response, kept = Response.pick(random), pick_frames(count, random)
    frames, truths = record(response.to_linear(blurred[kept]), response.to_linear(sharp[kept]), response, random)
    return Clip(frames, truths, pick_given(MARKET_SHUTTER, random), 4 if zoom > 0.75 else 2)


# Each kind's maker, and its share of the training clips.
Kinds = dict[str, tuple[Callable[[Sources, int, Random], Clip], float]]
KINDS: Kinds = {
    "rendered": (rendered_clip, 0.52),
    "filmed": (filmed_clip, 0.28),
    "market": (market_clip, 0.2),
}
