"""Scores a build on the test set. Usage: evaluate.py FOLDER TONESCOPE"""

import csv
import json
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

TOLERANCE_S = 0.07
SETTLING_S = 5.0
NOTE_SETTLING_S = 0.25
TONICS = "C D EF G A B"


def rows(program: str, command: str, path: Path) -> list[dict[str, str]]:
    output = subprocess.run([program, command, path], capture_output=True, text=True, check=True)
    return list(csv.DictReader(output.stdout.splitlines()))


def f_measure(found_s: list[float], true_s: list[float]) -> float:
    found_s, true_s = ([time for time in each if time >= SETTLING_S] for each in (found_s, true_s))
    hits = sum(any(abs(found - true) <= TOLERANCE_S for found in found_s) for true in true_s)
    return 2 * min(hits, len(found_s)) / max(len(found_s) + len(true_s), 1)


def key_score(name: str, tonic: int, minor_share: float) -> float:
    """By MIREX's weights: right, a fifth above, the relative key, or the parallel one."""
    if not name:
        return 0.0
    found = TONICS.index(name[0]) + {"#": 1, "b": -1}.get(name[1], 0)
    is_minor = name.endswith("minor")

    def against(true_minor: bool) -> float:
        relative = 3 if true_minor else 9
        scores = {(0, True): 1.0, (7, True): 0.5, (relative, False): 0.3, (0, False): 0.2}
        return scores.get(((found - tonic) % 12, is_minor == true_minor), 0.0)

    return max(against(minor_share > 0), against(minor_share == 1))


def note_score(readings: list[dict[str, str]], pitch: int, onset_s: float) -> float:
    """The share of the time that the reading is within 50 cents."""
    true_hz = 440 * 2 ** ((pitch - 69) / 12)
    settled = [row for row in readings if float(row["time_s"]) >= onset_s + NOTE_SETTLING_S]
    return fmean(
        2 ** (-1 / 24) < float(row["hz"] or 0) / true_hz < 2 ** (1 / 24) for row in settled
    )


def scores(program: str, folder: Path, clip: dict[str, Any]) -> dict[str, float]:
    path = folder / clip["file"]
    if "pitch" in clip:
        return {"right": note_score(rows(program, "pitch", path), clip["pitch"], clip["onset_s"])}
    [summary] = rows(program, "bpm", path)
    live = [row for row in rows(program, "beats", path) if row["beat"] == "1"]
    found = {"has tempo": float(summary["bpm"] != ""), "has key": float(summary["key"] != "")}
    if clip["key"]:
        found["key"] = key_score(summary["key"], *clip["key"])
    if "beats_s" not in clip:
        return {"key": found["key"]}
    if not clip["beats_s"]:
        return found | {"live beats heard": float(len(live) > 0)}
    for kind, beats in (("live", live), ("file", rows(program, "grid", path))):
        found[f"{kind} beats"] = f_measure([float(row["time_s"]) for row in beats], clip["beats_s"])
        if clip["downbeats_s"]:
            ones_s = [float(row["time_s"]) for row in beats if row["bar_beat"] == "1"]
            found[f"{kind} downbeats"] = f_measure(ones_s, clip["downbeats_s"])
    true_s = clip["beats_s"]
    between_s = [(a + b) / 2 for a, b in zip(true_s, true_s[1:], strict=False)]
    on_off_beats = f_measure([float(row["time_s"]) for row in beats], between_s)
    return found | {"off-beat grids": float(on_off_beats > 0.75)}


def main() -> None:
    folder = Path(sys.argv[1]) / "test-set"
    labels = json.loads((folder / "labels.json").read_text())
    figures: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with ThreadPoolExecutor() as pool:
        for condition in ("dry", "room"):
            results = pool.map(partial(scores, sys.argv[2], folder / condition), labels)
            for clip, found in zip(labels, results, strict=True):
                for name, value in found.items():
                    figures[clip["group"], name][condition].append(value)
    for (group, name), values in sorted(figures.items()):
        dry, room = (100 * fmean(values[condition]) for condition in ("dry", "room"))
        print(f"{group:9} {len(values['dry']):3}  {name:17}{dry:6.1f}{room:6.1f}")


if __name__ == "__main__":
    main()
