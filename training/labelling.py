"""Has two teachers label recorded music: the beat network itself, and BeatNet.

Nearly all of that music was made to a click. Where one constant grid explains a whole minute of
the network's answers, and BeatNet hears the same beat, the grid is right even in the bars that
both got wrong.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.special

import network
from arrays import Array
from bands import CLIP_S, FRAME_S, HOP_S, POWER_OF_BYTE
from batches import heard_of
from clips import Clip, Passage
from mixing import Mix
from outputs import BEAT, DELAY_S, PHASE, PHASES, PLACE, first_place

CLIP_FRAMES = round(CLIP_S / FRAME_S)
PASSAGES_A_RUN = 16
# BeatNet's answers are on time, and the network's are so much later.
LATER_FRAMES = round((DELAY_S - HOP_S) / FRAME_S)
# How well the phases must agree with the grid, where 1 is certainty in every frame.
PASSAGE_AGREEMENT = 0.25
CLIP_AGREEMENT = 0.15
# How many times more BeatNet must hear on the grid than between its beats.
TEACHER_LEAD = 1.3
# The lead in probability that one way of counting the bars needs over every other, as the mean of both teachers.
BAR_LEAD = 0.2


@dataclass
class Grid:
    beats_a_frame: float
    # The position in beats at frame 0.
    start: float

    def beats_at(self, frames: Array) -> Array:
        return self.start + self.beats_a_frame * frames


def best_grid(pointers: Array, beat: Array) -> Grid:
    """`pointers` are the phases as complex numbers, which turn once a beat."""
    spectrum = scipy.fft.fft(pointers, 1 << 16)
    peak = int(np.argmax(np.abs(spectrum[1000:5000]))) + 1000
    shifts = np.linspace(-0.08, 0.08, 17)
    first, last = (each.reshape(-1, 1) for each in np.meshgrid(shifts, shifts))
    rates = peak / len(spectrum) + (last - first) / len(beat)
    starts = np.angle(spectrum[peak]) / (2 * np.pi) + first
    frames = (np.arange(1, int(rates.min() * len(beat))) - starts) / rates
    best = np.argmax(np.interp(frames, np.arange(len(beat)), beat).mean(axis=1))
    return Grid(rates[best, 0], starts[best, 0])


def teacher_agrees(teacher_beat: Array, beats: Array) -> bool:
    """Not if it hears the off-beats, or twice the tempo."""
    on, off = (teacher_beat[np.abs((beats + by) % 1 - 0.5) < 0.1].mean() for by in (0.5, 0.0))
    return bool(on > TEACHER_LEAD * off)


def bars(places: Array, teacher_downbeat: Array, beats: Array) -> tuple[int, int]:
    """Beats in a bar and a beat that is a "one", or zeros when no way of counting stands out."""
    whole = np.floor(beats + 0.1).astype(int)
    ranked = []
    for length in (3, 4):
        for one in range(length):
            in_bar = (whole - one) % length
            own = places[np.arange(len(places)), first_place(length) + in_bar].mean()
            share = teacher_downbeat[in_bar == 0].sum() / (teacher_downbeat.sum() + 1e-9)
            ranked.append(((own + share - 1 / length) / 2, length, one))
    ranked.sort()
    return ranked[-1][1:] if ranked[-1][0] - ranked[-2][0] > BAR_LEAD else (0, 0)


def labelled_parts(passage: Passage, outputs: Array) -> dict[float, Clip]:
    """By their starts in seconds. They overlap by half."""
    turns = np.exp(2j * np.pi * np.arange(PHASES) / PHASES)
    pointers = scipy.special.softmax(outputs[:, PHASE], axis=1) @ turns
    grid = best_grid(pointers, scipy.special.expit(outputs[:, BEAT]))
    beats = grid.beats_at(np.arange(len(outputs)))
    agreement = (pointers * np.exp(-2j * np.pi * beats)).real
    teacher_beat, teacher_downbeat = np.roll(passage.teacher.astype(np.float32), LATER_FRAMES, 0).T
    if agreement.mean() < PASSAGE_AGREEMENT or not teacher_agrees(teacher_beat, beats):
        return {}
    places = scipy.special.softmax(outputs[:, PLACE], axis=1)
    beats_per_bar, one = bars(places, teacher_downbeat, beats)
    period_s = FRAME_S / grid.beats_a_frame
    found = {}
    for first in range(0, len(outputs) - CLIP_FRAMES + 1, CLIP_FRAMES // 2):
        inside = slice(first, first + CLIP_FRAMES)
        if min(half.mean() for half in np.split(agreement[inside], 2)) < CLIP_AGREEMENT:
            continue
        own_bars = bars(places[inside], teacher_downbeat[inside], beats[inside])
        first_beat = int(beats[first]) - 1
        first_beat_s = HOP_S - DELAY_S + (first_beat - beats[first]) * period_s
        start_s = first * FRAME_S
        found[start_s] = Clip(
            passage.dry.during(start_s, CLIP_S),
            [in_room.during(start_s, CLIP_S) for in_room in passage.in_rooms],
            np.arange(first_beat_s, CLIP_S + period_s, period_s),
            beats_per_bar if own_bars in ((beats_per_bar, one), (0, 0)) else 0,
            one - first_beat,
        )
    return found


def labelled_clips(weights: network.Weights, passages: list[Passage]) -> list[dict[float, Clip]]:
    """For each passage, those of its parts that the teachers agree on."""
    found = []
    for first in range(0, len(passages), PASSAGES_A_RUN):
        some = passages[first : first + PASSAGES_A_RUN]
        mixes = [Mix(POWER_OF_BYTE[it.dry.bands[0, ::2]], it.dry.chromas[0]) for it in some]
        heard = np.stack([heard_of(mix) for mix in mixes], axis=1)
        outputs = network.Run(weights, heard, network.State.fresh(len(some))).file
        found += [labelled_parts(each, outputs[:, index]) for index, each in enumerate(some)]
    return found
