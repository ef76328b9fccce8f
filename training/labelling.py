"""Has the network label recorded music for itself.

Nearly all of that music was made to a click. Where one constant grid explains a whole minute of
the network's answers, the grid is right even in the bars that the network got wrong.
"""

from dataclasses import dataclass

import jax
import numpy as np
import scipy.fft
import scipy.special

import network
from arrays import Array
from bands import CLIP_HOPS, CLIP_S, FRAME_S, HOP_S, POWER_OF_BYTE, features
from clips import Clip, Recording
from outputs import BEAT, DELAY_S, PHASE, PHASES, PLACE, first_place

CLIP_FRAMES = CLIP_HOPS // 2
# A clip is judged with the clip before it and the one after.
SPAN_FRAMES = 3 * CLIP_FRAMES
# How well the phases must agree with the grid, where 1 is certainty in every frame.
SPAN_AGREEMENT = 0.3
CLIP_AGREEMENT = 0.2
# The lead in mean probability that one way of counting the bars needs over every other.
BAR_LEAD = 0.25


@dataclass
class Grid:
    beats_a_frame: float
    # The position in beats at frame 0.
    start: float

    def beats_at(self, frames: Array) -> Array:
        return self.start + self.beats_a_frame * frames

    def beat_frames(self, count: int) -> Array:
        beats = np.arange(np.ceil(self.start), self.start + self.beats_a_frame * count)
        return np.asarray((beats - self.start) / self.beats_a_frame)


def best_grid(pointers: Array, beat: Array) -> Grid:
    """`pointers` are the phases as complex numbers, which turn once a beat."""
    spectrum = scipy.fft.fft(pointers, 1 << 17)
    peak = int(np.argmax(np.abs(spectrum[2000:10_000]))) + 2000
    rough = Grid(peak / len(spectrum), np.angle(spectrum[peak]) / (2 * np.pi))
    frames = np.arange(len(beat))
    near = [
        Grid(rough.beats_a_frame + (last - first) / len(beat), rough.start + first)
        for first in np.linspace(-0.08, 0.08, 17)
        for last in np.linspace(-0.08, 0.08, 17)
    ]
    return max(near, key=lambda grid: np.interp(grid.beat_frames(len(beat)), frames, beat).mean())


def bars(places: Array, beats: Array) -> tuple[int, int]:
    """Beats in a bar and a beat that is a "one", or zeros when no way of counting stands out."""
    whole = np.floor(beats + 0.1).astype(int)
    ranked = sorted(
        (
            places[np.arange(len(places)), first_place(length) + (whole - one) % length].mean(),
            length,
            one,
        )
        for length in (3, 4)
        for one in range(length)
    )
    return ranked[-1][1:] if ranked[-1][0] - ranked[-2][0] > BAR_LEAD else (0, 0)


def labelled_clip(track: Recording, outputs: Array, first_frame: int) -> Clip | None:
    span_start = max(min(first_frame - CLIP_FRAMES, len(outputs) - SPAN_FRAMES), 0)
    span = outputs[span_start : span_start + SPAN_FRAMES]
    pointers = scipy.special.softmax(span[:, PHASE], axis=1) @ np.exp(
        2j * np.pi * np.arange(PHASES) / PHASES
    )
    grid = best_grid(pointers, scipy.special.expit(span[:, BEAT]))
    beats = grid.beats_at(np.arange(len(span)))
    agreement = (pointers * np.exp(-2j * np.pi * beats)).real
    inside = slice(first_frame - span_start, first_frame - span_start + CLIP_FRAMES)
    if (
        agreement.mean() < SPAN_AGREEMENT
        or min(half.mean() for half in np.split(agreement[inside], 2)) < CLIP_AGREEMENT
    ):
        return None
    places = scipy.special.softmax(span[:, PLACE], axis=1)
    beats_per_bar, one = bars(places, beats)
    if bars(places[inside], beats[inside]) not in ((beats_per_bar, one), (0, 0)):
        beats_per_bar = 0
    period_s = FRAME_S / grid.beats_a_frame
    first_beat = int(beats[inside.start]) - 1
    first_beat_s = HOP_S - DELAY_S + (first_beat - beats[inside.start]) * period_s
    hops = slice(2 * first_frame, 2 * first_frame + CLIP_HOPS)
    return Clip(
        track.bands[None, hops],
        [in_room[None, hops] for in_room in track.in_rooms],
        np.arange(first_beat_s, CLIP_S + period_s, period_s),
        beats_per_bar,
        one - first_beat,
    )


run_network = jax.jit(network.run)


def labelled_parts(weights: network.Weights, track: Recording) -> dict[int, Clip]:
    """By their first frames."""
    if len(track.bands) < 2 * CLIP_HOPS:
        return {}
    heard = features(POWER_OF_BYTE[track.bands[::2]])
    # Few different lengths mean few compilations.
    padded = np.pad(heard, ((0, -len(heard) % 8000), (0, 0)))
    outputs = run_network(weights, padded[:, None], network.fresh_states(1))[1]
    outputs = np.asarray(outputs)[: len(heard), 0]
    starts = range(0, len(heard) - CLIP_FRAMES, CLIP_FRAMES)
    return {start: clip for start in starts if (clip := labelled_clip(track, outputs, start))}


def labelled_clips(weights: network.Weights, tracks: list[Recording]) -> list[Clip]:
    return [clip for track in tracks for clip in labelled_parts(weights, track).values()]
