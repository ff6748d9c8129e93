"""Photos with their sharp truth. The frames of one clip are different scenes, and share the first one's kernel."""

from collections.abc import Callable

import cv2
import numpy as np
from arrays import Floats, Random, from_codes, log_uniform

from render.camera import Response, record
from render.clips import Clip, Kinds, filmed_clip, market_clip, rendered_clip
from render.motion import HEIGHT, WIDTH, smooth_field
from render.sources import Sources
from render.textures import add_lamps, pick_texture, restore_highlights

SCENES = 3
MOMENTS = 48
MARGIN = 40
Y, X = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)
Maker = Callable[[Sources, int, Random], Clip]


def first_frame(make_clip: Maker) -> Maker:
    def make(sources: Sources, _: int, random: Random) -> Clip:
        clip = make_clip(sources, 3, random)
        return Clip(clip.frames[:1], clip.truths[:1], None, 0)

    return make


def tremor(random: Random, span: float) -> Floats:
    """One axis of a hand's path during a long exposure. Its mean is 0."""
    time = np.linspace(0, 1, MOMENTS)
    cycles = np.array([0.2, 0.5, 0.9, 1.5, 2.4]) * random.uniform(0.7, 1.3, 5)
    sizes = random.uniform(0, 1, 5) / cycles ** random.uniform(0.8, 2)
    path = np.sin(2 * np.pi * (time[:, None] * cycles + random.random(5))) @ sizes
    return np.asarray((path - path.mean()) * span / np.ptp(path), np.float32)


def pick_shake(random: Random) -> Callable[[Floats], Floats]:
    """Half are the same all over the frame. The rest also roll, and are longer for what is near."""
    span, is_even = log_uniform(random, 6, 46), random.random() < 0.5
    across, down = (tremor(random, span * share) for share in random.permutation([1, random.uniform(0.2, 1)]))
    roll = tremor(random, 0 if is_even else span * log_uniform(random, 3e-4, 3e-3))
    nearness = 1 + cv2.resize(smooth_field(random, 3), (WIDTH, HEIGHT)) * (0 if is_even else random.uniform(0, 0.25))

    def shaken(light: Floats) -> Floats:
        total = np.zeros((HEIGHT, WIDTH), np.float32)
        for u, v, angle in zip(across, down, roll, strict=True):
            x, y = X + u * nearness - angle * (Y - HEIGHT / 2), Y + v * nearness + angle * (X - WIDTH / 2)
            total += cv2.remap(light, x.astype(np.float32) + MARGIN, y.astype(np.float32) + MARGIN, cv2.INTER_LINEAR)
        return total / MOMENTS

    return shaken


def pick_scene(sources: Sources, response: Response, random: Random) -> Floats:
    """Linear light, with a margin."""
    texture = pick_texture(sources.photos, random)
    size = (HEIGHT + 2 * MARGIN, WIDTH + 2 * MARGIN)
    wide = np.pad(texture, [(0, max(0, side - own)) for side, own in zip(size, texture.shape, strict=True)], "reflect")
    light = response.to_linear(wide[: size[0], : size[1]]).astype(np.float32)
    return restore_highlights(light, random) if random.random() < 0.2 else light


def inside(light: Floats) -> Floats:
    return light[MARGIN:-MARGIN, MARGIN:-MARGIN]


def shaken_photos(sources: Sources, _: int, random: Random, at_night: bool = False) -> Clip:
    """Some are recorded with no tone curve, as by a scientific camera."""
    response = Response(1, 0) if random.random() < 0.25 and not at_night else Response.pick(random)
    scenes = [pick_scene(sources, response, random) for _ in range(SCENES)]
    for scene in scenes if at_night else []:
        scene *= 0.4
        add_lamps(scene, random)
    shake = pick_shake(random)
    blurred, sharp = (np.stack([view(scene) for scene in scenes]) for view in (shake, inside))
    return Clip(*record(blurred, sharp, response, random), None, 0)


def night_photos(sources: Sources, count: int, random: Random) -> Clip:
    return shaken_photos(sources, count, random, at_night=True)


def partly_shaken_photos(sources: Sources, _: int, random: Random) -> Clip:
    """The kernel is wrong for part or all of each later photo, which is sharp there or shaken in another way."""
    response, shake = Response.pick(random), pick_shake(random)
    scenes = [pick_scene(sources, response, random) for _ in range(SCENES)]
    blurred, sharp = (np.stack([view(scene) for scene in scenes]) for view in (shake, inside))
    for photo, scene in zip(blurred[1:], scenes[1:], strict=True):
        other = (inside if random.random() < 0.6 else pick_shake(random))(scene)
        region = cv2.resize(smooth_field(random, 3), (WIDTH, HEIGHT)) > random.uniform(-1.2, 0.8)
        photo += cv2.GaussianBlur(region.astype(np.float32), (0, 0), log_uniform(random, 0.7, 8)) * (other - photo)
    return Clip(*record(blurred, sharp, response, random), None, 0)


def sharp_photos(sources: Sources, _count: int, random: Random) -> Clip:
    """Their truth is the photo itself, with its noise."""
    response = Response.pick(random)
    scenes = np.stack([inside(pick_scene(sources, response, random)) for _ in range(SCENES)])
    frames, _ = record(scenes, scenes, response, random)
    return Clip(frames, np.clip(from_codes(frames), 0, 1), None, 0)


STILLS: Kinds = {
    "rendered": (first_frame(rendered_clip), 0.2),
    "filmed": (first_frame(filmed_clip), 0.11),
    "market": (first_frame(market_clip), 0.2),
    "shaken": (shaken_photos, 0.23),
    "partly": (partly_shaken_photos, 0.1),
    "night": (night_photos, 0.08),
    "sharp": (sharp_photos, 0.08),
}
