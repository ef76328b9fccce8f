"""Renders every built-in scene with a real binary, and fails on a blank or a NaN picture.

usage: check-scenes.py PROGRAM BACKEND FOLDER

BACKEND is metal, dx12 or vulkan. The pictures are left in FOLDER. It needs ffmpeg.
"""

import os
import subprocess
import sys
from pathlib import Path

SCENES = Path(__file__).resolve().parents[1] / "shaders/scenes"
SIZE = "320x180"
# A flat picture has one colour, and the plainest scene has thousands.
FEWEST_COLOURS = 200
# The app writes NaN as black, which would pass for shadow. So each scene is wrapped, to paint it in
# a colour that no palette has.
MARK_NAN = """
fn scene(point: vec2f) -> vec3f {
    let colour = unchecked_scene(point);
    let exponents = bitcast<vec3u>(colour) & vec3u(0x7f800000u);
    return select(colour, vec3f(0.0, 1.0, 0.0), any(exponents == vec3u(0x7f800000u)));
}
"""
MARK = bytes([0, 255, 0])
MARK_TOLERANCE = 3
BLANK_SCENE = "fn scene(point: vec2f) -> vec3f { return vec3f(0.5); }"
NAN_SCENE = """fn scene(point: vec2f) -> vec3f {
    let nan = bitcast<f32>(0x7fc00000u | u32(sound.time));
    return vec3f(point.x, select(0.0, nan, length(point) < 0.05), point.y);
}"""


def fault_of(program: str, backend: str, file: Path, source: str) -> str | None:
    file.write_text(source.replace("fn scene(", "fn unchecked_scene(") + MARK_NAN, encoding="utf-8")
    picture = file.with_suffix(".png")
    flags = ["--demo", "--stage", "--size", SIZE, "--at", "6", "--scene", file, "-o", picture]
    settings = {"WGPU_BACKEND": backend, "TONESCOPE_CONFIG_DIR": str(file.parent / "settings")}
    render = subprocess.run([program, "render", *map(str, flags)], env=os.environ | settings)
    if render.returncode:
        return "it did not render"
    as_bytes = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    data = subprocess.check_output(["ffmpeg", "-v", "error", "-i", str(picture), *as_bytes])
    colours = {data[start : start + 3] for start in range(0, len(data), 3)}
    for colour in colours:
        if all(
            abs(part - marked) <= MARK_TOLERANCE for part, marked in zip(colour, MARK, strict=True)
        ):
            return "it has NaN"
    return "it is blank" if len(colours) < FEWEST_COLOURS else None


def main() -> None:
    program, backend = sys.argv[1:3]
    folder = Path(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    # First, that the check can fail.
    cases: list[tuple[str, str, str | None]] = [
        ("blank.wgsl", BLANK_SCENE, "it is blank"),
        ("nan.wgsl", NAN_SCENE, "it has NaN"),
    ]
    for file in sorted(SCENES.glob("*.wgsl")):
        cases.append((file.name, file.read_text(encoding="utf-8"), None))
    has_failed = False
    for name, source, expected in cases:
        fault = fault_of(program, backend, folder / name, source)
        print(f"{name} on {backend}: {fault or 'drawn'}", flush=True)
        has_failed |= fault != expected
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
