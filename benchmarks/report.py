"""How long the report of a large simulated study takes to write, to open and to respond.

python -m benchmarks.report [--people 40] [--fixations 2000]
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import polars as pl
from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks import chromium
from benchmarks.made_up import GAZESTREAM, cost_of, write_config
from benchmarks.markdown import print_table
from gazestream.figures.registry import VIEWS
from gazestream.model.screen import Screen
from gazestream.sources.simulated.article import article_scene
from gazestream.sources.simulated.viewer import Viewer

_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def write_study(folder: Path, people: int, count: int) -> None:
    folder.mkdir()
    for person in range(people):
        fixations = Viewer(article_scene(), Screen(), seed=person).true_fixations(count / 2)
        assert len(fixations) >= count
        rows = [(one.start, one.end, one.x, one.y) for one in fixations[:count]]
        table = pl.DataFrame(rows, ["start", "end", "x", "y"], orient="row")
        table.write_csv(folder / f"p{person + 1}.csv", float_precision=3)


def in_browser(report: Path) -> Iterator[tuple[str, str, str]]:
    """For each view, how long it took to appear and the median time to answer the pointer."""
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        for name, view in VIEWS.items():
            page.goto("about:blank")
            began = time.perf_counter()
            page.goto(f"{report.as_uri()}#{name}")
            page.wait_for_selector(f"#{name}[data-drawn] .marks")
            page.evaluate(_FRAME)
            shown = time.perf_counter() - began
            page.wait_for_timeout(2000)  # its neighbours are drawn next
            pointer = median(_pointer_times(page, page.locator(f"#{name} .marks")))
            yield view.title, f"{shown:.1f} s", f"{pointer * 1000:.0f} ms"


def _pointer_times(page: Page, chart: Locator) -> Iterator[float]:
    chart.evaluate("(element) => element.scrollIntoView()")
    box = chart.bounding_box()
    assert box is not None
    for step in range(15):
        began = time.perf_counter()
        page.mouse.move(box["x"] + box["width"] * (0.3 + step / 40), box["y"] + 100 + 8 * step)
        page.evaluate(_FRAME)
        yield time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=40)
    parser.add_argument("--fixations", type=int, default=2000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_study(folder / "gaze", arguments.people, arguments.fixations)
        config, out = write_config(folder, article_scene()), folder / "out"
        command = (*GAZESTREAM, "analyze", folder / "gaze", "--config", config, "--out", out)
        cost_of(command)  # fills the caches
        seconds = median(cost_of(command).seconds for _ in range(arguments.runs))
        size = (out / "report.html").stat().st_size / 2**20
        study = f"{arguments.people} people, {arguments.fixations:,} fixations each"
        print_table(
            ("Simulated study", "`analyze`, with the report", "report.html"),
            [(study, f"{seconds:.1f} s", f"{size:.1f} MB")],
        )
        print_table(
            ("View", "From opening the file to the figure", "From a pointer move to a frame"),
            list(in_browser(out / "report.html")),
        )


if __name__ == "__main__":
    main()
