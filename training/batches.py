"""Streams of examples, with what the network should answer for each frame."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

import mixing
from arrays import Array, Random, chance, compiled, pick
from bands import BANDS, FRAME_S, HOP_S, features
from clips import Clip, Stems
from harmonic_change import harmonic_change
from mixing import Mix
from outputs import (
    BEAT,
    DELAY_S,
    OUTPUTS,
    PHASE,
    PHASES,
    PLACE,
    PRESENCE,
    TEMPO,
    first_place,
    tempo_class,
)

# An example lasts two steps of training, and the network's state is carried between them.
STEP_FRAMES = 400
EXAMPLE_FRAMES = 2 * STEP_FRAMES
# So much of a song sets the levels at the start of the next.
EARLIER_FRAMES = 150
RECORDED_SHARE = 0.36
ROOM_SHARE = 0.45
SLOW_PREFERENCE = 0.8
BEAT_WIDTH_S = 0.9 * FRAME_S


@dataclass
class Library:
    made: list[Clip]
    # People talking in rooms.
    babble: list[Stems]
    recorded: list[Clip] = field(default_factory=list)


@dataclass
class Batch:
    # By frame, then by stream.
    heard: Array
    wanted: Array
    # For each stream: 1 if it goes on from the batch before, and 0 if it starts afresh.
    carried: Array


@compiled
def share_between_classes(shares: Array, places: Array) -> None:
    """Shares each fractional place between its two neighbours, around a circle."""
    count = shares.shape[1]
    for frame, place in enumerate(places):
        below = int(np.floor(place))
        shares[frame, below % count] = 1 + below - place
        shares[frame, (below + 1) % count] = place - below


def answers(clip: Clip, hops: Array, speed: float) -> Array:
    wanted = np.zeros((len(hops), OUTPUTS), np.float32)
    if len(clip.beats_s) == 0:
        wanted[:, PHASE] = 1 / PHASES
        return wanted
    # The clip may start before its first beat.
    beats_s = np.concatenate([[2 * clip.beats_s[0] - clip.beats_s[1]], clip.beats_s])
    times_s = (hops + 1) * HOP_S - DELAY_S * speed
    beats = np.interp(times_s, beats_s, np.arange(len(beats_s)) - 1)
    periods_s = np.interp(times_s, beats_s[1:], np.diff(beats_s)) / speed
    if clip.beats_per_bar:
        in_bar = (np.floor(beats + 0.1).astype(int) - clip.first_downbeat) % clip.beats_per_bar
        wanted[np.arange(len(hops)), PLACE.start + first_place(clip.beats_per_bar) + in_bar] = 1
    off_beat_widths = (beats - np.round(beats)) * periods_s / BEAT_WIDTH_S
    wanted[:, BEAT] = np.exp(-0.5 * np.minimum(off_beat_widths**2, 40))
    wanted[:, PRESENCE] = 1
    share_between_classes(wanted[:, PHASE], beats * PHASES)
    share_between_classes(wanted[:, TEMPO], tempo_class(60 / periods_s))
    return wanted


def pick_favouring_slow(rng: Random, clips: list[Clip]) -> Clip:
    """Where two octaves fit, people count the slower more often than the made music does."""
    while True:
        clip = pick(rng, clips)
        period_s = clip.beats_s[1] - clip.beats_s[0] if len(clip.beats_s) else 0.5
        if chance(rng, period_s**SLOW_PREFERENCE):
            return clip


def example(rng: Random, library: Library, grain: Array) -> tuple[Mix, Array]:
    recorded = bool(library.recorded) and chance(rng, RECORDED_SHARE)
    clip = pick_favouring_slow(rng, library.recorded if recorded else library.made)
    speed = float(np.exp(rng.uniform(-1, 1) * (0.16 if recorded else 0.08)))
    hops = mixing.random_hops(rng, EXAMPLE_FRAMES, speed)
    mix = Mix.silent(EXAMPLE_FRAMES)
    in_room = chance(rng, ROOM_SHARE)
    mixing.add_clip(rng, mix, clip, hops, 0.0, in_room)
    if recorded and chance(rng, 0.4):
        mixing.add_singer(rng, mix, pick(rng, library.made), in_room)
    if len(clip.beats_s) and chance(rng, 0.25):
        other = pick(rng, pick(rng, (library.made, library.recorded or library.made)))
        mixing.add_distraction(rng, mix, other, rng.uniform(-20, -4), in_room)
    if not in_room and chance(rng, 0.12):
        mixing.add_break(rng, mix)
    if chance(rng, 0.6 if in_room else 0.8):
        mixing.recorded_badly(rng, mix.powers, grain)
    if not recorded:
        mixing.add_stray_peaks(rng, mix)
    if in_room and chance(rng, 0.8):
        mixing.add_talk(rng, mix, pick(rng, library.babble))
    mix.powers /= mix.powers.mean() + 1e-20
    return mix, answers(clip, hops, speed)


def heard_of(mix: Mix) -> Array:
    """The network's input."""
    return np.hstack([features(mix.powers), harmonic_change(mix.chromas)])


def stream(rng: Random, library: Library, grain: Array) -> Iterator[tuple[Array, Array, bool]]:
    """One song after another, as on a line input that is sometimes switched on afresh."""
    before = Mix.silent(0)
    while True:
        mix, wanted = example(rng, library, grain)
        if chance(rng, 0.5):
            before = Mix.silent(0)
        before.powers *= mixing.power_of_db(rng.normal(0, 9))
        heard = heard_of(before.followed_by(mix))[-EXAMPLE_FRAMES:]
        for start in range(0, EXAMPLE_FRAMES, STEP_FRAMES):
            step = slice(start, start + STEP_FRAMES)
            yield heard[step], wanted[step], start > 0 or len(before.powers) > 0
        before = mix.last(EARLIER_FRAMES)


def batches(rng: Random, library: Library, size: int) -> Iterator[Batch]:
    grain = rng.standard_normal((20 * EXAMPLE_FRAMES, BANDS), np.float32)
    streams = [stream(rng, library, grain) for _ in range(size)]
    for staggered in streams[::2]:
        next(staggered)
    while True:
        heard, wanted, carried = zip(*(next(each) for each in streams), strict=True)
        yield Batch(np.stack(heard, axis=1), np.stack(wanted, axis=1), np.float32(carried))
