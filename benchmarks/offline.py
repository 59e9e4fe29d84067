"""The speed and memory of `analyze` on simulated 1200 Hz gaze with 50 AOIs.

python -m benchmarks.offline [--minutes 60] [--runs 3]
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from random import Random
from statistics import median

import polars as pl

from benchmarks.made_up import FIFTY_AOIS, GAZESTREAM, Cost, cost_of, write_config
from benchmarks.markdown import print_table
from benchmarks.peers import peer_python
from gazestream.formats.recording.writer import RecordingWriter
from gazestream.model.config import Config
from gazestream.model.events import Fixation
from gazestream.model.samples import Samples
from gazestream.model.screen import Screen
from gazestream.model.setup import Setup
from gazestream.processors.chain import Chain
from gazestream.processors.plugins.lineup import offline_units
from gazestream.sources.simulated.viewer import Viewer
from gazestream.study.feed import Feed

RATE = 1200
_PER_MESSAGE, _PER_CHUNK = 80, 240  # samples, about as a station records them
_TURNS = 40


def gaze(minutes: float) -> Iterator[Samples]:
    # Quiet enough that a plain I-VT at 30 degrees a second finds the fixations too.
    viewer = Viewer(FIFTY_AOIS, Screen(), rate_hz=RATE, noise_deg=0.005)
    for _ in range(round(minutes * 10)):
        yield viewer.take(6 * RATE)


def write_table(path: Path, minutes: float) -> Path:
    with path.open("wb") as file:
        for index, batch in enumerate(gaze(minutes)):
            table = pl.DataFrame(
                {"t": batch.t.round(6), "x": batch.x.round(2), "y": batch.y.round(2)}
            )
            table.fill_nan(None).write_csv(file, include_header=not index)
    return path


def write_recording(path: Path, minutes: float) -> Path:
    with path.open("wb") as file:
        writer = RecordingWriter(file, Setup(scene=FIFTY_AOIS), {})
        for batch in gaze(minutes):
            for first in range(0, len(batch), _PER_MESSAGE):
                writer.samples(batch[first : first + _PER_MESSAGE])
                if not writer.position % _PER_CHUNK:
                    writer.flush()
        writer.finish()
    return path


def alternated(commands: dict[str, tuple[object, ...]], runs: int) -> dict[str, Cost]:
    """The median cost of each, after a first round that warms the caches."""
    rounds = [[cost_of(command) for command in commands.values()] for _ in range(runs + 1)][1:]
    return {
        name: Cost(*map(median, zip(*costs, strict=True)))
        for name, costs in zip(commands, zip(*rounds, strict=True), strict=True)
    }


def whole_files(folder: Path, minutes: float, runs: int) -> None:
    config = write_config(folder, FIFTY_AOIS)
    analyze = (*GAZESTREAM, "analyze", "--no-report", "--config", config, "--out", folder / "out")
    commands: dict[str, tuple[object, ...]] = {}
    for kind, suffix, write in (
        ("CSV", "csv", write_table),
        ("recording", "mcap", write_recording),
    ):
        for length in (minutes / 10, minutes):
            path = write(folder / f"{length:g}.{suffix}", length)
            commands[f"gazestream, {length:g} min {kind}"] = (*analyze, path)
    commands[f"pymovements I-VT, {minutes:g} min CSV"] = (
        peer_python("pymovements", "pymovements==0.28.0"),
        Path(__file__).with_name("pymovements_file.py"),
        folder / f"{minutes:g}.csv",
    )
    costs = alternated(commands, runs)
    rows = [
        (name, f"{c.seconds:.2f} s", f"{c.cpu_seconds:.2f} s", f"{c.peak_mb:.0f} MB")
        for name, c in costs.items()
    ]
    print_table(("Whole process", "Time", "CPU time", "Peak memory"), rows)
    short, long, short_recording, recording, peer = costs.values()
    ratios = {
        "Time, gazestream to pymovements": long.seconds / peer.seconds,
        "CPU time, gazestream to pymovements": long.cpu_seconds / peer.cpu_seconds,
        "Time, ten times the CSV": long.seconds / short.seconds,
        "Time, ten times the recording": recording.seconds / short_recording.seconds,
        "Memory, ten times the recording": recording.peak_mb / short_recording.peak_mb,
    }
    print_table(("Ratio", "Of medians"), [(name, f"{ratio:.2f}") for name, ratio in ratios.items()])


def dwells() -> Iterator[float]:
    """The seconds that each takes, in one endless trial through the whole live chain."""
    setup = Setup(scene=FIFTY_AOIS)
    chain = Chain(setup, offline_units(setup, Config()), Feed(setup, lambda record: None))
    chain.pass_through(chain.timeline.start())
    random, at = Random(1), 0
    for index in count():
        at = (at + random.choice((1, 1, -1, random.randrange(1, 50)))) % 50  # never the same AOI
        fixation = Fixation(index / 4, index / 4 + 0.2, at % 10 * 192 + 96, at // 10 * 216 + 108)
        began = time.perf_counter()
        chain.pass_through(chain.timeline.process(fixation))
        yield time.perf_counter() - began


def dwell_costs(last: int) -> None:
    """A long trial takes turns with new ones, 100 dwells at a time."""
    long = islice(dwells(), max(0, last - _TURNS * 50), None)
    turns = [(median(islice(dwells(), 50, 150)), median(islice(long, 100))) for _ in range(_TURNS)]
    early, late = map(median, zip(*turns, strict=True))
    rows = [(f"{n:,}th", f"{seconds * 1e6:.0f} µs") for n, seconds in ((100, early), (last, late))]
    print_table(("Around the dwell", "Median cost"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--dwells", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        whole_files(Path(name), arguments.minutes, arguments.runs)
    dwell_costs(arguments.dwells)


if __name__ == "__main__":
    main()
