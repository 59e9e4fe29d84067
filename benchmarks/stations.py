"""A room of simulated stations, through one Mosquitto into one hub.

What the hub shows of a trial is compared with `analyze` on the stations' recordings.
"""

import argparse
import asyncio
import csv
import io
import sys
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from time import monotonic

import aiohttp
import psutil

from benchmarks.hub_client import HubClient, hub_client
from benchmarks.made_up import GAZESTREAM
from benchmarks.markdown import print_table
from benchmarks.rig import Process, Rig, cpu_seconds
from gazestream.bus.event_loop import run_on_selector_loop
from gazestream.bus.link import Link
from gazestream.bus.ports import free_port
from gazestream.model.broker_address import BrokerAddress

_TRIAL = "together"
_ROOM_TOPICS = ("scene", "trial", "quality", "alpscarf", "ngram")  # as the Live page follows them
_COUNTERS = {"$SYS/broker/publish/messages/received": 0, "$SYS/broker/bytes/received": 0}
_TABLES = {
    "Live page: dwells": "dwells",
    "Live page: N-gram counts": "ngrams",
    "Study page: dwells": "dwells",
    "Study page: N-gram counts": "ngrams",
    "Study page: fixations": "fixations",
}

Rows = dict[Hashable, tuple[object, ...]]


@dataclass
class Result:
    expected: dict[str, Rows] = field(default_factory=dict)
    shown: dict[str, Rows] = field(default_factory=dict)
    """By what was compared."""
    figures: dict[str, str] = field(default_factory=dict)


def measure(stations: int, per_process: int, rate: float, seconds: float) -> Result:
    with Rig() as rig:
        broker = rig.mosquitto("sys_interval 1")
        address, port = BrokerAddress(port=rig.port), free_port()
        # With another folder for recordings, the hub knows of the trial through the broker alone.
        keys = (f"mqtt.url={address}", f"hub.port={port}", "recording.dir=elsewhere")
        hub = rig.start([*GAZESTREAM, "hub", *(f"--set={key}" for key in keys)])
        rig.until_listening(port)
        numbers = range(1, stations + 1)
        for first in range(0, stations, per_process):
            group = numbers[first : first + per_process]
            rig.start([sys.executable, "-m", "benchmarks.station_group", address, rate, *group])
        names, url = [f"desk{number}" for number in numbers], f"http://127.0.0.1:{port}"
        result = run_on_selector_loop(_run(url, address, names, seconds, hub, broker))
        analyze = rig.start([*GAZESTREAM, "analyze", "recordings", "--out", "out", "--no-report"])
        rig.until(lambda: analyze.poll() == 0, 600)
        for what, table in _TABLES.items():
            text = (rig.folder / "out" / f"{table}.csv").read_text("utf-8-sig")
            result.expected[what] = _rows(table, text)
    return result


async def _run(
    url: str,
    address: BrokerAddress,
    names: list[str],
    seconds: float,
    hub: Process,
    broker: Process,
) -> Result:
    counters = dict(_COUNTERS)
    counting = Link(address, _COUNTERS, lambda topic, data, _: counters.update({topic: int(data)}))

    def usage() -> tuple[float, ...]:
        return *counters.values(), cpu_seconds(hub, children=True), cpu_seconds(broker)

    async with aiohttp.ClientSession() as session, counting:
        wishes = [(None, topic) for topic in _ROOM_TOPICS]
        async with hub_client(url, wishes) as page:
            await page.until(lambda: all(page.state_of(n) == "streaming" for n in names), 600)
            replies = await asyncio.gather(
                *(page.send(n, "trial.start", trial=_TRIAL) for n in names)
            )
            began, before = monotonic(), usage()
            await asyncio.sleep(seconds)
            lasted, after = monotonic() - began, usage()
            own = psutil.Process(hub.pid)
            memory = own.memory_info().rss, sum(c.memory_info().rss for c in own.children())
            await asyncio.gather(*(page.send(name, "trial.end") for name in names))
            await page.until(lambda: all(page.last[name, "trial"]["end"] for name in names))
            await asyncio.gather(*(page.send(name, "record.stop") for name in names))
            result = Result(shown=_live_rows(page, names))
        for what, table in _TABLES.items():
            if what not in result.shown:
                asked = {"name": table, "format": "csv"}
                async with session.post(f"{url}/api/study/table", json=asked) as response:
                    result.shown[what] = _rows(table, await response.text("utf-8-sig"))
    statuses = [page.last[name, "status"] for name in names]
    starts = [reply["t"] + s["wall_offset"] for reply, s in zip(replies, statuses, strict=True)]
    messages, size, hub_cpu, broker_cpu = (
        (a - b) / lasted for a, b in zip(after, before, strict=True)
    )
    drops = sum(n for s in statuses for kind, n in s["drops"].items() if kind != "lens")
    result.figures = {
        "Samples": f"{sum(status['source']['samples'] for status in statuses):,}",
        "Drops at the stations, but for the lens": f"{drops:,}",
        "Spread of the trial's start": f"{(max(starts) - min(starts)) * 1000:.0f} ms",
        "Into the broker": f"{messages:,.0f} messages/s, {size / 1e6:.2f} MB/s",
        "Mosquitto's CPU": f"{broker_cpu:.0%} of a core",
        "The hub's CPU, with its workers": f"{hub_cpu:.0%} of a core",
        "The hub's memory": f"{memory[0] / 1e6:.0f} MB, and {memory[1] / 1e6:.0f} MB in workers",
    }
    return result


def _live_rows(page: HubClient, names: Iterable[str]) -> dict[str, Rows]:
    dwells: Rows = {}
    counts: Rows = {}
    for name in names:
        for row in page.rows[name, "alpscarf"].values():
            dwells.update([_entry("dwells", row | {"participant": name})])
        for row in page.rows[name, "ngram"].values():
            joined = {"participant": name, "pattern": " > ".join(row["pattern"])}
            counts.update([_entry("ngrams", row | joined)])
    return {"Live page: dwells": dwells, "Live page: N-gram counts": counts}


def _rows(table: str, text: str) -> Rows:
    return dict(_entry(table, r) for r in csv.DictReader(io.StringIO(text)) if r["trial"] == _TRIAL)


def _entry(table: str, row: dict[str, object]) -> tuple[Hashable, tuple[object, ...]]:
    """A row's key and its values, with numbers as a table has them."""
    keys, values = {
        "dwells": (("index",), ("aoi", "start", "duration", "conformity", "revisit")),
        "ngrams": (("level", "pattern"), ("count",)),
        "fixations": (("start",), ("end", "x", "y", "aoi")),
    }[table]

    def cells(columns: Iterable[str]) -> tuple[object, ...]:
        return tuple(
            row[c] if c in ("aoi", "pattern") else round(float(str(row[c])), 6) for c in columns
        )

    return (row["participant"], *cells(keys)), cells(values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=40)
    parser.add_argument("--per-process", type=int, default=10)
    parser.add_argument("--rate", type=float, default=120)
    parser.add_argument("--seconds", type=float, default=120)
    asked = parser.parse_args()
    result = measure(asked.stations, asked.per_process, asked.rate, asked.seconds)
    rows = []
    for what, expected in result.expected.items():
        shown = result.shown[what]
        wrong = sum(expected.get(key) != values for key, values in shown.items())
        rows.append((what, len(expected), len(shown), len(expected.keys() - shown.keys()), wrong))
    print_table(("Rows", "In `analyze`", "In the hub", "Lost", "Different"), rows)
    title = f"{asked.stations} stations at {asked.rate:g} Hz for {asked.seconds:g} s"
    print_table((title, "Measured"), result.figures.items())
    sys.exit(int(result.expected != result.shown))


if __name__ == "__main__":
    main()
