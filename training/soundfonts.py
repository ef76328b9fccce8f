"""Renders parts with `fluidsynth`, many clips in a run, since loading a font is slow."""

import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np

from arrays import Array, Random, pick
from bands import CLIP_S, CLIP_SAMPLES, RATE_HZ
from score import Part, Role

SOUNDS = Path("/usr/share/sounds")
ORCHESTRAS = (
    SOUNDS / "sf2/FluidR3_GM.sf2",
    SOUNDS / "sf3/MuseScore_General_Lite.sf3",
    SOUNDS / "sf2/TimGM6mb.sf2",
)
# Recorded kits with a room around them. Each is a font's only instrument.
KITS = (SOUNDS / "sf2/Black_Pearl_4_LV2.sf2", SOUNDS / "sf2/Red_Zeppelin_4_LV2.sf2")
KIT_STAND_INS = {35: 36, 48: 47, 50: 47, 52: 57, 62: 47, 63: 45, 64: 43, 69: 61, 70: 61, 75: 37}
KIT_PROGRAMS = (0, 0, 8, 16, 24, 25, 32, 40)
DRUM_CHANNEL = 9
SLOT_MS = round(1000 * CLIP_S) + 200
VOLUME = 7
ALL_SOUND_OFF = 120


def events(rng: Random, parts: list[Part], font: Path) -> list[tuple[int, list[int]]]:
    """MIDI messages, with their times in milliseconds."""
    timed: list[tuple[int, list[int]]] = []
    free = [channel for channel in range(16) if channel != DRUM_CHANNEL]
    bend = int(rng.integers(56, 73))
    for part, channel in zip(parts, free, strict=False):
        program = part.program
        if font in KITS:
            program = 0
        elif part.role is Role.DRUMS:
            channel = DRUM_CHANNEL
            program = pick(rng, KIT_PROGRAMS)
        timed.append((0, [0xC0 + channel, program]))
        timed.append((0, [0xB0 + channel, VOLUME, int(rng.integers(70, 128))]))
        timed.append((0, [0xE0 + channel, 0, bend]))
        for note in part.notes:
            key = (
                KIT_STAND_INS.get(note.pitch, note.pitch) if font in KITS else min(note.pitch, 108)
            )
            end_s = note.start + (2.0 if font in KITS else note.length)
            timed.append((round(1000 * note.start), [0x90 + channel, key, round(note.velocity)]))
            timed.append((round(1000 * min(end_s, CLIP_S + 0.01)) - 1, [0x80 + channel, key, 0]))
    timed += [(SLOT_MS - 100, [0xB0 + channel, ALL_SOUND_OFF, 0]) for channel in range(16)]
    return sorted(timed, key=lambda event: event[0])


def render(rng: Random, clips: list[list[Part]], font: Path) -> list[Array]:
    track = mido.MidiTrack()
    now_ms = 0
    for slot, parts in enumerate(clips):
        for time_ms, message in events(rng, parts, font):
            track.append(mido.Message.from_bytes(message, time=slot * SLOT_MS + time_ms - now_ms))
            now_ms = slot * SLOT_MS + time_ms
    with tempfile.TemporaryDirectory() as folder:
        midi = Path(folder, "clips.mid")
        raw = Path(folder, "clips.raw")
        # At MIDI's default of 120 BPM, this makes a tick a millisecond.
        mido.MidiFile(tracks=[track], ticks_per_beat=500).save(midi)
        options = f"-ni -R0 -C0 -r {RATE_HZ} -T raw -O float -o synth.polyphony=64 -z 64".split()
        subprocess.run(
            ["fluidsynth", *options, "-F", raw, font, midi], capture_output=True, check=True
        )
        stereo = np.fromfile(raw, np.float32)
    mono = stereo[0::2] + stereo[1::2]
    return [mono[slot * SLOT_MS * RATE_HZ // 1000 :][:CLIP_SAMPLES] for slot in range(len(clips))]
