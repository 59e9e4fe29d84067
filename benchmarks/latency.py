"""Lens latency: from `push_sample` in another process to the first `lens` that covers the sample.

The contenders take turns, each started afresh in every round. Figures are medians over rounds.
"""

import argparse
import gc
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import msgpack
import numpy as np
import psutil

from benchmarks import chromium
from benchmarks.markdown import print_table
from benchmarks.peers import peer_python
from benchmarks.rig import Process, Rig, cpu_seconds, go
from gazestream.bus.ports import free_port
from gazestream.formats.files import open_file
from gazestream.model.config import Config
from gazestream.model.samples import Samples
from gazestream.sources.lsl.library import load_pylsl

_WARM_UP = 2  # seconds that are not measured
_PLUGIN = "from gazestream import Processor\n\nclass Plugin(Processor):\n    def {}\n"
_SPIN = "on_samples(self, samples):\n        while True: pass"
_FILTER = "filter_samples(self, samples):\n        return samples.replace(x=samples.x + 1)"


class Case(NamedTuple):
    start: Callable[[Rig], Process]
    rate: float = 1200
    embedded: bool = False


class Round(NamedTuple):
    p50: float
    p99: float
    cpu: float
    missing: int | None
    """From the recording, if there is one."""


def _peer(module: str, *requirements: str) -> Callable[[Rig], Process]:
    def start(rig: Rig) -> Process:
        needs = (*requirements, "paho-mqtt", "msgpack")
        python = peer_python(module.removeprefix("with_"), *needs) if requirements else None
        command = [python or sys.executable, "-m", f"benchmarks.contenders.{module}"]
        return rig.start([*command, rig.stream, rig.port], PYLSL_LIB=load_pylsl().lib.libpath)

    return start


def _with_plugin(hook: str, rig: Rig) -> Process:
    (rig.folder / "extra.py").write_text(_PLUGIN.format(hook))
    return rig.station(plugin_dirs=["."], plugins={"extra": {}}, isolation={"timeout": 3600})


def _with_browser(rig: Rig) -> Process:
    """Not through Playwright, which would copy every message of the page to this process."""
    port = free_port()
    station = rig.station(hub={"port": port})
    rig.until_listening(port)
    flags = (
        *("--headless", "--no-sandbox", "--window-size=1366,768", "--remote-debugging-port=0"),
        chromium.NOWHERE_ELSE,
        f"--user-data-dir={rig.folder / 'browser'}",
    )
    rig.start([chromium.required(), *flags, f"http://127.0.0.1:{port}"], apart=True)
    # The hub subscribes to the lens on a connection of its own, once a page asks for it.
    hub = psutil.Process(station.pid).children()[0]
    rig.until(lambda: sum(c.raddr[1:] == (rig.port,) for c in hub.net_connections()) > 1)
    time.sleep(8)  # the hub's workers and the page are still loading
    return station


def _with_crowd(rig: Rig, embedded: bool = False) -> Process:
    station = rig.station(embedded)
    rig.until_listening(rig.port)
    rig.start([sys.executable, "-m", "benchmarks.crowd", rig.port, 49])
    rig.until((rig.folder / "crowd.txt").exists)
    return station


GROUPS = {
    "peers": {
        "gazestream": Case(Rig.station),
        "Bare aiomqtt relay": Case(_peer("relay")),
        "ezmsg": Case(_peer("with_ezmsg", "ezmsg", "ezmsg-lsl")),
        "Timeflux": Case(_peer("with_timeflux", "timeflux", "pylsl==1.16.2")),
    },
    "conditions": {
        "1200 Hz": Case(Rig.station),
        "120 Hz": Case(Rig.station, 120),
        "60 Hz": Case(Rig.station, 60),
        "Embedded broker": Case(partial(Rig.station, embedded=True), embedded=True),
        "A spinning plugin": Case(partial(_with_plugin, _SPIN)),
        "A filter plugin": Case(partial(_with_plugin, _FILTER)),
        "The hub open in Chromium": Case(_with_browser),
        "50 subscribers": Case(_with_crowd),
        "50 subscribers, 120 Hz": Case(_with_crowd, 120),
    },
}


def measure(case: Case, seconds: float) -> Round:
    with Rig() as rig:
        if not case.embedded:
            rig.mosquitto()
        tracker = rig.tracker(case.rate, _WARM_UP + seconds)
        contender = case.start(rig)
        heard = rig.listen("lens")
        rig.until((rig.folder / "connected").exists)
        go(tracker)
        time.sleep(_WARM_UP)
        is_ours = (rig.folder / "config.toml").exists()
        began, used = time.monotonic(), cpu_seconds(contender, children=not is_ours)
        time.sleep(seconds)
        cpu = (cpu_seconds(contender, children=not is_ours) - used) / (time.monotonic() - began)
        rig.until((rig.folder / "pushed").exists)
        stamps = np.load(rig.folder / "stamps.npy")
        rig.until(lambda: heard and _t(heard[-1].data) >= stamps[-1])
        missing = len(stamps) - _recorded(contender, rig.folder) if is_ours else None
        _check_crowd(rig.folder / "crowd.txt", sum(len(message.data) for message in heard))
    stamps = stamps[round(_WARM_UP * case.rate) :]
    covering = np.searchsorted([_t(message.data) for message in heard], stamps)
    delays = np.array([message.at for message in heard])[covering] - stamps
    p50, p99 = np.percentile(delays * 1000, [50, 99]).tolist()
    return Round(p50, p99, cpu, missing)


def _t(data: bytes) -> Any:
    return msgpack.unpackb(data)["t"]


def _recorded(station: Process, folder: Path) -> int:
    station.terminate()
    station.wait()
    (session,) = open_file(next(folder.glob("recordings/*.mcap")), Config())
    return sum(len(item) for item in session.read() if isinstance(item, Samples))


def _check_crowd(path: Path, lens_bytes: int) -> None:
    if path.exists() and min(map(int, path.read_text().split())) < lens_bytes:
        sys.exit("One of the 50 subscribers did not get the whole stream.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="|".join(GROUPS), help="Left out, both.")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--only", nargs="+", default=[""], help="Rows with one of these words.")
    asked = parser.parse_args()
    gc.disable()  # a collection in the subscriber would count as latency
    for group in asked.groups or GROUPS:
        cases = {n: c for n, c in GROUPS[group].items() if any(word in n for word in asked.only)}
        rounds: dict[str, list[Round]] = {name: [] for name in cases}
        for _ in range(asked.rounds):
            for name, case in cases.items():
                rounds[name].append(measure(case, asked.seconds))
                print("{}: {:.2f} ms, {:.2f} ms".format(name, *rounds[name][-1]), file=sys.stderr)
        rows, first = [], 0.0
        for name, own in rounds.items():
            p50, p99, cpu = (median(values) for values in zip(*(r[:3] for r in own), strict=True))
            first = first or p50
            lost = "" if own[0].missing is None else sum(r.missing or 0 for r in own)
            rows.append(
                (name, f"{p50:.2f} ms", f"{p99:.2f} ms", f"{cpu:.0%}", f"{p50 / first:.2f}", lost)
            )
        print_table(
            ("", "p50", "p99", "CPU", "p50 ÷ the first row's", "Samples not recorded"), rows
        )


if __name__ == "__main__":
    main()
