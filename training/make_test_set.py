"""Writes the test set: music that is never trained on, dry and as a phone hears it in other rooms.

Usage: make_test_set.py FOLDER
"""

import json
import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io.wavfile

import make_music
import midi_songs
import noises
import recordings
import rooms
import tuner_notes
from arrays import Array, Random, chance, normalised, pick
from bands import CLIP_S, CLIP_SAMPLES, RATE_HZ
from clips import Recording
from key_labelling import sure_keys
from labelling import labelled_clips

# No training run's generator starts from this.
SEED = (0, 0, 1)
BATCHES = 8
BEATLESS_CLIPS = 40
DRUMS_ALONE_SHARE = 0.2
NOTE_CLIPS_A_FONT = 6


class TestSet:
    def __init__(self, folder: Path, rng: Random) -> None:
        self.folder = folder / "test-set"
        self.rng = rng
        self.speech = recordings.speech(folder)
        self.babble = [rooms.babble(rng, self.speech) for _ in range(6)]
        self.labels: list[dict[str, Any]] = []

    def write(self, sound: Array) -> str:
        name = f"{len(self.labels):03}.wav"
        heard = rooms.heard_by_phone(self.rng, sound, pick(self.rng, self.babble))
        for condition, samples in (("dry", normalised(sound)), ("room", heard)):
            (self.folder / condition).mkdir(parents=True, exist_ok=True)
            scipy.io.wavfile.write(
                self.folder / condition / name, RATE_HZ, np.float32(0.1) * samples
            )
        return name

    def add_notes(self) -> None:
        for note in tuner_notes.notes(self.rng, NOTE_CLIPS_A_FONT):
            group = "next note" if note.onset_s > tuner_notes.EARLIER_NOTE_S else note.group
            label = {"group": group, "pitch": note.pitch, "onset_s": note.onset_s}
            self.labels.append({"file": self.write(note.sound)} | label)

    def add_recording(self, folder: Path, track: Path) -> None:
        """A clip of each minute whose beats the teachers agree on, and of each whose key they do."""
        weights, key_weights = (
            pickle.loads((folder / f"{name}.pickle").read_bytes())
            for name in ("weights", "key-weights")
        )
        sounds = make_music.passage_sounds(track)
        passages = [make_music.passage_of(folder, sound, [], []) for sound in sounds]
        keys = sure_keys(key_weights, Recording(passages))
        for sound, parts, key in zip(sounds, labelled_clips(weights, passages), keys, strict=True):
            start_s = pick(self.rng, list(parts) or [CLIP_S])
            excerpt = sound[round(start_s * RATE_HZ) :][:CLIP_SAMPLES]
            if clip := parts.get(start_s):
                bars = (clip.beats_per_bar, clip.first_downbeat)
                self.add("recorded", excerpt, clip.beats_s, bars, key)
            elif key:
                self.labels.append({"file": self.write(excerpt), "group": "recorded", "key": key})

    def add(
        self, group: str, sound: Array, beats_s: Array, bars: tuple[int, int], key: Any
    ) -> None:
        """`bars` are the beats in one, and a beat that starts one."""
        name = self.write(sound)
        length, first = bars
        downbeats_s = beats_s[first % length :: length] if length else beats_s[:0]
        times = {"beats_s": beats_s, "downbeats_s": downbeats_s}
        within = {name: [time for time in each if time < CLIP_S] for name, each in times.items()}
        self.labels.append({"file": name, "group": group, "key": key} | within)


def main() -> None:
    folder = Path(sys.argv[1])
    rng = np.random.default_rng(SEED)
    tests = TestSet(folder, rng)
    tests.add_notes()
    for batch in range(BATCHES):
        for song in make_music.songs(rng, batch, tests.speech, midi_songs.songs(folder, True)):
            played = song.performance
            if len(played.beats_s) and song.stems[1].any():
                group = "band" if song.stems[0].any() else "drumless"
                sound = make_music.mixed(make_music.balance(rng), song.stems)
                bars = (played.beats_per_bar, 0)
                tests.add(
                    group if played.key else "written", sound, played.beats_s, bars, played.key
                )
                if group == "band" and chance(rng, DRUMS_ALONE_SHARE):
                    tests.add("drums", song.stems[0], played.beats_s, (0, 0), None)
    for _ in range(BEATLESS_CLIPS):
        sound = pick(rng, noises.ambience(rng, tests.speech))
        tests.add("beatless", sound, np.zeros(0), (0, 0), None)
    for track in recordings.tracks(folder, held_out=True):
        tests.add_recording(folder, track)
    (tests.folder / "labels.json").write_text(json.dumps(tests.labels))


if __name__ == "__main__":
    main()
