"""Streams of examples, with what the network should answer for each frame."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

import mixing
from arrays import Array, Random, chance, pick
from bands import BANDS, FRAME_S, HOP_S, features
from clips import Clip
from outputs import DELAY_S, PHASES, PLACES, TEMPO_CLASSES, first_place, tempo_class

# An example lasts two steps of training, and the network's state is carried between them.
STEP_FRAMES = 400
EXAMPLE_FRAMES = 2 * STEP_FRAMES
RECORDED_SHARE = 0.3
ROOM_SHARE = 0.45
SLOW_PREFERENCE = 0.8
BEAT_WIDTH_S = 0.9 * FRAME_S

Batch = dict[str, Array]


@dataclass
class Library:
    made: list[Clip]
    # The stored bands of people talking in rooms.
    babble: list[Array]
    recorded: list[Clip] = field(default_factory=list)


def between_classes(places: Array, count: int) -> Array:
    """Shares each fractional place between its two neighbours, around a circle."""
    distance = np.abs((places[:, None] - np.arange(count) + count / 2) % count - count / 2)
    return np.asarray(np.maximum(1 - distance, 0), np.float32)


def answers(clip: Clip, hops: Array, speed: float) -> Batch:
    frames = len(hops)
    place = np.zeros((frames, PLACES), np.float32)
    if len(clip.beats_s) == 0:
        return {
            "beat": np.zeros(frames, np.float32),
            "presence": np.zeros(frames, np.float32),
            "phase": np.full((frames, PHASES), 1 / PHASES, np.float32),
            "place": place,
            "tempo": np.zeros((frames, TEMPO_CLASSES), np.float32),
        }
    # The clip may start before its first beat.
    beats_s = np.concatenate([[2 * clip.beats_s[0] - clip.beats_s[1]], clip.beats_s])
    times_s = (hops + 1) * HOP_S - DELAY_S * speed
    beats = np.interp(times_s, beats_s, np.arange(len(beats_s)) - 1)
    periods_s = np.interp(times_s, beats_s[1:], np.diff(beats_s)) / speed
    if clip.beats_per_bar:
        in_bar = (np.floor(beats + 0.1).astype(int) - clip.first_downbeat) % clip.beats_per_bar
        place[np.arange(frames), first_place(clip.beats_per_bar) + in_bar] = 1
    off_beat_s = (beats - np.round(beats)) * periods_s
    return {
        "beat": np.exp(-0.5 * (off_beat_s / BEAT_WIDTH_S) ** 2).astype(np.float32),
        "presence": np.ones(frames, np.float32),
        "phase": between_classes(beats * PHASES, PHASES),
        "place": place,
        "tempo": between_classes(tempo_class(60 / periods_s), TEMPO_CLASSES),
    }


def pick_favouring_slow(rng: Random, clips: list[Clip]) -> Clip:
    """Where two octaves fit, people count the slower more often than the made music does."""
    while True:
        clip = pick(rng, clips)
        period_s = clip.beats_s[1] - clip.beats_s[0] if len(clip.beats_s) else 0.5
        if chance(rng, period_s**SLOW_PREFERENCE):
            return clip


def example(rng: Random, library: Library, grain: Array) -> tuple[Array, Batch]:
    recorded = bool(library.recorded) and chance(rng, RECORDED_SHARE)
    clip = pick_favouring_slow(rng, library.recorded if recorded else library.made)
    speed = float(np.exp(rng.uniform(-1, 1) * (0.16 if recorded else 0.06)))
    hops = mixing.random_hops(rng, EXAMPLE_FRAMES, speed)
    mix = np.zeros((EXAMPLE_FRAMES, BANDS), np.float32)
    in_room = chance(rng, ROOM_SHARE)
    mixing.add_clip(rng, mix, clip, hops, 0.0, in_room)
    if recorded and chance(rng, 0.4):
        mixing.add_singer(rng, mix, pick(rng, library.made), in_room)
    if len(clip.beats_s) and chance(rng, 0.3):
        other = pick(rng, pick(rng, (library.made, library.recorded or library.made)))
        mixing.add_distraction(rng, mix, other, rng.uniform(-20, -4), in_room)
    if not in_room and chance(rng, 0.12):
        mixing.add_break(rng, mix)
    if chance(rng, 0.6 if in_room else 0.8):
        mix = mixing.recorded_badly(rng, mix, grain)
    if in_room:
        mixing.through_phone(rng, mix, pick(rng, library.babble))
    return mix / (mix.mean() + 1e-20), answers(clip, hops, speed)


def stream(rng: Random, library: Library, grain: Array) -> Iterator[Batch]:
    """One song after another, as on a line input that is sometimes switched on afresh."""
    before = np.zeros((0, BANDS), np.float32)
    while True:
        powers, wanted = example(rng, library, grain)
        if chance(rng, 0.5):
            before = before[:0]
        heard = features(np.concatenate([before * mixing.power_of_db(rng.normal(0, 9)), powers]))
        wanted["features"] = heard[len(before) :]
        for start in range(0, EXAMPLE_FRAMES, STEP_FRAMES):
            step = {name: rows[start : start + STEP_FRAMES] for name, rows in wanted.items()}
            yield step | {"carried": np.full(1, start > 0 or len(before) > 0, np.float32)}
        before = powers[-150:]


def batches(rng: Random, library: Library, size: int) -> Iterator[Batch]:
    """Each array is by frame, then by stream."""
    grain = rng.standard_normal((20 * EXAMPLE_FRAMES, BANDS), np.float32)
    streams = [stream(rng, library, grain) for _ in range(size)]
    for staggered in streams[::2]:
        next(staggered)
    while True:
        steps = [next(each) for each in streams]
        yield {name: np.stack([step[name] for step in steps], axis=1) for name in steps[0]}
