"""The lens page's frame rate with 20,000 points, and what idle or stalled tabs cost the rest.

A simulated viewer on LSL moves the lens in headless Chromium, at 1920 × 1080 and without a GPU.
The chart is noise that fills the plot, so the lens is never empty.
"""

import argparse
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

import msgpack
import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks import chromium
from benchmarks.markdown import print_table
from benchmarks.rig import Heard, Rig, go
from gazestream.bus.ports import free_port

_RATE = 600
_OTHER_PAGES = ("live", "lens", "calibrate")
# Notes when each frame that moved the lens was drawn, and how old its position was by then.
_WATCH = """
window.drawn = [];
let newest = null;
const parse = JSON.parse;
JSON.parse = (text) => {
  const data = parse(text);
  if (Array.isArray(data)) for (const m of data) if (m?.[1] === "lens") newest = m[2].t;
  return data;
};
const clear = CanvasRenderingContext2D.prototype.clearRect;
CanvasRenderingContext2D.prototype.clearRect = function (...box) {
  const now = (performance.timeOrigin + performance.now()) / 1000;
  drawn.push([document.timeline.currentTime, now, newest]);
  clear.apply(this, box);
};
"""
# No tab of a headless browser is ever hidden, so this does to it what hiding does.
_HIDE = """
window.requestAnimationFrame = () => 0;
Object.defineProperty(document, "hidden", { value: true });
"""


class Figures(NamedTuple):
    frames_per_s: float
    late_percent: float
    busy_ms: float
    """CPU time of the page's thread, for each frame."""
    age_ms: list[float]
    """From a sample to the frame that draws it: p50 and p99."""
    station_ms: list[float]
    """From a sample to an MQTT subscriber: p50 and p99."""
    drops: int


class Bench:
    def __init__(self, rig: Rig, seconds: float, points: int) -> None:
        self._rig, self._seconds = rig, seconds
        port = free_port()
        self._url = f"http://127.0.0.1:{port}"
        tracker = rig.tracker(_RATE, 600 + 20 * seconds)
        rig.station(embedded=True, hub={"port": port})
        self._status, self._lens = rig.listen("status"), rig.listen("lens")
        rig.until((rig.folder / "connected").exists)
        go(tracker)
        rig.until(lambda: self._lens)
        rig.until_listening(port)
        self._browser = chromium.launch(rig.enter_context(sync_playwright()))
        rig.callback(self._browser.close)
        self.page = self._open("lens", _WATCH)
        values = np.random.default_rng(0).random(points)
        path = rig.folder / "noise.csv"
        path.write_text("x,y\n" + "".join(f"{n},{value:.4f}\n" for n, value in enumerate(values)))
        self.page.wait_for_selector("#lens")
        self.page.set_input_files("#files", path)
        self.page.wait_for_selector("#title:has-text('noise.csv')", state="attached")
        self.page.keyboard.press("f")
        self._devtools = self.page.context.new_cdp_session(self.page)
        self._devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def measure(self) -> Figures:
        self.page.wait_for_timeout(1000)
        before = self._station()
        self.page.evaluate("drawn.length = 0")
        first, busy = len(self._lens), self._busy()
        self.page.wait_for_timeout(self._seconds * 1000)
        heard, busy = self._lens[first:], self._busy() - busy
        frames, times, stamps = np.array(self.page.evaluate("drawn")).T
        gaps = np.diff(np.unique(frames))
        return Figures(
            1000 / gaps.mean(),
            100 * float(np.mean(gaps > 25)),
            1000 * busy / len(gaps),
            _spread(times - before["wall_offset"] - stamps),
            _spread([_delay(message) for message in heard]),
            sum(self._station()["drops"].values()) - sum(before["drops"].values()),
        )

    def other_tabs(self, stalled: bool) -> ExitStack:
        """They follow the same station until the result is closed."""
        stack = ExitStack()
        for name in _OTHER_PAGES:
            page = self._open(name, "" if stalled else _HIDE)
            stack.callback(page.context.close)
            page.wait_for_timeout(2000)
            if stalled:
                devtools = page.context.new_cdp_session(page)
                devtools.send("Debugger.enable")
                devtools.send("Debugger.pause")
        time.sleep(2)
        return stack

    def _open(self, name: str, script: str) -> Page:
        page = self._browser.new_page(viewport={"width": 1920, "height": 1080})
        page.set_default_timeout(120_000)
        page.add_init_script(script)
        page.goto(f"{self._url}/{name}")
        return page

    def _station(self) -> Any:
        return self._rig.status(self._status, lambda status: "wall_offset" in status)

    def _busy(self) -> float:
        metrics = self._devtools.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))


def _delay(message: Heard) -> float:
    return float(message.at - msgpack.unpackb(message.data)["t"])


def _spread(seconds: Any) -> list[float]:
    return [1000 * float(value) for value in np.percentile(seconds, [50, 99])]


def _pair(milliseconds: list[float]) -> str:
    return "{:.1f} / {:.1f} ms".format(*milliseconds)


def _lenses(bench: Bench) -> Iterator[tuple[str, ...]]:
    for name in ("Uncertainty", "Labels", "Magnifier"):
        bench.page.get_by_role("button", name=name).click()
        if name == "Uncertainty":
            bench.page.get_by_label("Slowness").fill("0.99")  # keeps the most points moving
        found = bench.measure()
        late, busy = f"{found.late_percent:.1f}%", f"{found.busy_ms:.1f} ms"
        yield name, f"{found.frames_per_s:.1f}", late, busy, _pair(found.age_ms)


def _tabs(bench: Bench) -> Iterator[tuple[object, ...]]:
    for name in ("None", "Three in the background", "Three stalled", "None again"):
        with bench.other_tabs("stalled" in name) if "Three" in name else ExitStack():
            found = bench.measure()
        station = _pair(found.station_ms), found.drops
        yield name, *station, f"{found.frames_per_s:.1f}", _pair(found.age_ms)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="For each row.")
    parser.add_argument("--points", type=int, default=20_000)
    asked = parser.parse_args()
    age = "Sample to frame, p50 / p99"
    with Rig() as rig:
        bench = Bench(rig, asked.seconds, asked.points)
        print_table(("Lens", "Frames/s", "Late frames", "CPU per frame", age), [*_lenses(bench)])
        station = ("Sample to MQTT, p50 / p99", "Station's drops")
        print_table(("Other tabs", *station, "Lens page's frames/s", age), [*_tabs(bench)])


if __name__ == "__main__":
    main()
