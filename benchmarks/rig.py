"""The processes around a live benchmark: a broker, a tracker, a station and a subscriber."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
import psutil
import tomli_w
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks.made_up import FIFTY_AOIS, GAZESTREAM, WARM
from gazestream.bus.bulk_reading import read_in_bulk
from gazestream.bus.ports import free_port, listens
from gazestream.formats.scene_writer import scene_toml

STATION = "bench"
PREFIX = f"gazestream/v1/{STATION}/"
Process = subprocess.Popen[str]


class Heard(NamedTuple):
    at: float
    """On LSL's clock, which is the system's monotonic one."""
    data: bytes


class Rig(ExitStack):
    """Whatever it starts ends with it."""

    def __init__(self) -> None:
        super().__init__()
        self.folder = Path(
            self.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        )
        self.stream = f"bench-{secrets.token_hex(4)}"
        self.port = free_port()

    def start(self, command: Sequence[object], apart: bool = False, **env: str) -> Process:
        """`apart` gives it a session of its own, as an application on a desktop has."""
        log = self.enter_context((self.folder / "log").open("a"))
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=self.folder,
            env=WARM | {"PYTHONPATH": str(Path(__file__).parents[1])} | env,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            text=True,
            start_new_session=apart,
        )
        self.callback(_end, process)
        return process

    def mosquitto(self, *lines: str) -> Process:
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
        if not program:
            sys.exit("This benchmark needs Mosquitto. Install it.")
        own = (f"listener {self.port} 127.0.0.1", "allow_anonymous true", "set_tcp_nodelay true")
        (self.folder / "mosquitto.conf").write_text("\n".join([*own, "log_dest none", *lines, ""]))
        process = self.start([program, "-c", "mosquitto.conf"])
        self.until_listening(self.port)
        return process

    def tracker(self, rate: float, seconds: float, speed: float = 1) -> Process:
        """It starts to push at `go`, and ends when its input is closed."""
        arguments = (self.stream, rate, seconds, speed)
        return self.start([sys.executable, "-m", "benchmarks.tracker", *arguments])

    def station(self, embedded: bool = False, **keys: Any) -> Process:
        """The whole default chain with 50 AOIs, recording."""
        (self.folder / "scene.toml").write_text(scene_toml(FIFTY_AOIS), encoding="utf-8")
        source = {"kind": "lsl", "name": self.stream, "markers": [], "x": "x", "y": "y"}
        config: dict[str, Any] = {"station": STATION, "scene": "scene.toml", "source": source}
        config["mqtt"] = {"port": self.port} if embedded else {"url": f"127.0.0.1:{self.port}"}
        config["hub"] = {"enabled": False}
        (self.folder / "config.toml").write_text(tomli_w.dumps(config | keys), encoding="utf-8")
        return self.start([*GAZESTREAM, "run", "config.toml"])

    def listen(self, topic: str) -> list[Heard]:
        """The list grows as messages come."""
        self.until_listening(self.port)
        heard: list[Heard] = []

        def take(client: Client, userdata: Any, message: MQTTMessage) -> None:
            heard.append(Heard(time.perf_counter(), bytes(message.payload)))

        client = Client(CallbackAPIVersion.VERSION2)
        read_in_bulk(client)
        client.on_message = take
        client.connect("127.0.0.1", self.port)
        client.subscribe(PREFIX + topic)
        client.loop_start()
        self.callback(client.loop_stop)
        self.callback(client.disconnect)
        return heard

    def status(
        self, heard: list[Heard], where: Callable[[Mapping[str, Any]], object], timeout: float = 120
    ) -> Any:
        """The newest of `heard`, once `where` holds for it."""
        self.until(lambda: heard and where(msgpack.unpackb(heard[-1].data)), timeout)
        return msgpack.unpackb(heard[-1].data)

    def until(self, condition: Callable[[], object], timeout: float = 120) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            if time.monotonic() > deadline:
                sys.exit(f"The benchmark is stuck.\n{(self.folder / 'log').read_text()[-4000:]}")
            time.sleep(0.005)

    def until_listening(self, port: int) -> None:
        self.until(lambda: listens(port))


def go(tracker: Process) -> None:
    print(file=tracker.stdin, flush=True)


def cpu_seconds(process: Process, children: bool = False) -> float:
    own = psutil.Process(process.pid)
    family = [own, *(own.children(recursive=True) if children else ())]
    return sum(sum(member.cpu_times()[:2]) for member in family)


def _end(process: Process) -> None:
    family = psutil.Process(process.pid).children(True) if process.poll() is None else []
    process.terminate()
    try:
        process.communicate(timeout=20)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    for child in psutil.wait_procs(family, timeout=0.5)[1]:
        child.kill()
