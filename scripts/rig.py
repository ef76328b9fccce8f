"""What the measuring scripts share: a release build, and a private sound server and display (Linux)."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Process = subprocess.Popen[bytes]


def need(packages: str) -> None:
    """Installs these and a sound server, and puts that on the path."""
    steps = '. scripts/setup.sh; need_packages "$1"; need_sound_servers; printf %s "$PATH"'
    os.environ["PATH"] = subprocess.check_output(
        ["bash", "-c", steps, "rig", packages], cwd=ROOT, text=True
    )


def release_binary(name: str = "tonescope") -> str:
    """TONESCOPE names a binary to measure in place of a fresh build. Any other is beside it."""
    if given := os.environ.get("TONESCOPE"):
        return given if name == "tonescope" else str(Path(given).with_name(name))
    build = "cargo build --locked --release --features yardstick --bin".split()
    messages = subprocess.run(
        [*build, name, "--message-format", "json-render-diagnostics"],
        cwd=ROOT,
        check=True,
        stdout=subprocess.PIPE,
    ).stdout.splitlines()
    return next(str(path) for line in messages if (path := json.loads(line).get("executable")))


def cpu_s(process: Process, main_thread_only: bool = False) -> float:
    """The CPU time of its living threads."""
    tasks = Path(f"/proc/{process.pid}/task").glob(str(process.pid) if main_thread_only else "*")
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def cpu_percent(process: Process, seconds: float) -> float:
    before_s = cpu_s(process)
    time.sleep(seconds)
    return 100 * (cpu_s(process) - before_s) / seconds


def resident_mb(process: Process) -> float:
    return (
        int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
        * os.sysconf("SC_PAGE_SIZE")
        / 1e6
    )


class Rig:
    """Everything that it starts can reach only its own servers, and ends with it."""

    def __init__(self) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self.scratch.name)
        self.processes: list[Process] = []
        private = {
            name: str(self.folder) for name in ("HOME", "XDG_RUNTIME_DIR", "TONESCOPE_CONFIG_DIR")
        }
        self.environment = {
            "PATH": os.environ["PATH"],
            "PULSE_SERVER": f"unix:{self.folder}/sound.sock",
            **private,
        }

    def __enter__(self) -> "Rig":
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self.processes):
            stop(process)
        self.scratch.cleanup()

    def start(self, *words: str, stdout: int = subprocess.DEVNULL, **environment: str) -> Process:
        process = subprocess.Popen(
            words,
            cwd=self.folder,
            env=self.environment | environment,
            stdout=stdout,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def run(self, *words: str) -> int:
        return self.start(*words).wait()

    def start_server(self) -> Process:
        sink = "module-null-sink sink_name=line rate=48000 norewinds=1"
        socket = f"module-native-protocol-unix auth-anonymous=1 socket={self.folder}/sound.sock"
        server = self.start(
            "pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "-L", sink, "-L", socket
        )
        while self.run("pactl", "info"):
            if server.poll() is not None:
                raise SystemExit("PulseAudio did not start")
            time.sleep(0.05)
        return server

    def start_display(self, size: str, has_window_manager: bool = True) -> None:
        server = self.start(
            "Xvfb",
            "-displayfd",
            "1",
            "-screen",
            "0",
            f"{size}x24",
            "-noreset",
            stdout=subprocess.PIPE,
        )
        assert server.stdout
        self.environment["DISPLAY"] = f":{int(server.stdout.readline())}"
        if has_window_manager:
            self.start("openbox")

    def synthesise(self, name: str, expression: str, seconds: float) -> None:
        """Writes an ffmpeg expression of the time `t` as a WAV file."""
        self.run(
            "ffmpeg", "-f", "lavfi", "-i", f"aevalsrc='{expression}':s=48000:d={seconds}", name
        )

    def write_drums(self, seconds: float) -> None:
        kick, hat = (
            "0.6*sin(380*mod(t,0.5))*exp(-14*mod(t,0.5))",
            "0.3*(random(0)-0.5)*exp(-40*mod(t,0.25))",
        )
        self.synthesise("drums.wav", f"{kick}+{hat}", seconds)


def stop(process: Process) -> None:
    process.kill()
    process.wait()
