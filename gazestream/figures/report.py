"""`report.html`: every view of every scene, in one file that needs no network."""

import base64
import gzip
import hashlib
import json
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from gazestream.figures.output import vega_bundle
from gazestream.figures.registry import VIEWS
from gazestream.figures.report_tables import problems, settings, trials
from gazestream.figures.report_variants import variants
from gazestream.figures.theme import theme_config
from gazestream.figures.view import NothingToDrawError, View, spec_of
from gazestream.formats.exports.output import writing
from gazestream.model.version import __version__
from gazestream.model.wording import counted
from gazestream.study.cohort import Cohort, cohorts
from gazestream.study.study import Study, records_of

_WIDTH = 960
# With more scenes, each view is drawn only with its defaults, so that the file stays small.
_MOST_SCENES_WITH_VARIANTS = 6


def write_report(study: Study, path: Path) -> None:
    page = report_html(study)
    with writing(path) as file:
        file.write(page.encode(errors="replace"))


def report_html(study: Study) -> str:
    scenes = cohorts(records_of(study))
    brief = len(scenes) > _MOST_SCENES_WITH_VARIANTS
    themes = {theme: theme_config(theme) for theme in ("light", "dark")}
    scripts = [vega_bundle(), _asset("report.js")]
    hashes = [base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts]
    # Vega compiles its expressions with eval. Nothing else may run, and nothing may be fetched.
    policy = "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src "
    policy += " ".join(["'unsafe-eval'", *(f"'sha256-{one}'" for one in hashes)])
    trial_count = sum(len(cohort.records) for cohort in scenes.values())
    people = {person for cohort in scenes.values() for person in cohort.people}
    counts = (len(people), "participant"), (len(scenes), "scene"), (trial_count, "trial")
    choices = "".join(f"<option>{escape(name)}</option>" for name in scenes)
    links = "".join(f'<a href="#{view.name}">{view.title}</a>' for view in VIEWS.values())
    sections = "".join(_section(view) for view in VIEWS.values())
    figures = "".join(
        f'<script type="application/gzip" class="scene">{_packed(cohort, brief)}</script>'
        for cohort in scenes.values()
    )
    if not scenes:
        links, sections = "", '<p class="empty">There is no trial to draw.</p>'
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Gaze study report</title><link rel="icon" href="data:,">
<style>{_asset("report.css")}</style></head>
<body>
<nav aria-label="Contents">
<label{" hidden" * (len(scenes) < 2)}>Scene <select id="scene">{choices}</select></label>
{links}
<a href="#trials" class="last apart">Trials</a><a href="#settings" class="last">Settings</a>
</nav>
<main>
<header><h1>Gaze study report</h1>
<p>{" · ".join(counted(*count) for count in counts)} · gazestream {__version__}</p></header>
<noscript><p class="empty">The figures need JavaScript. Open this file in a browser.</p></noscript>
{problems(study)}{sections}
<section id="trials" class="last"><h2>Trials</h2>{trials(study)}</section>
<section id="settings" class="last"><h2>Settings</h2>{settings(study)}</section>
</main>
<script type="application/json" id="themes">{json.dumps(themes)}</script>
{figures}
<script>{scripts[0]}</script>
<script type="module">{scripts[1]}</script>
</body></html>
"""


def _section(view: View[Any]) -> str:
    return f"""<section id="{view.name}" class="view">
<h2>{view.title}</h2><p class="reading">{escape(view.reading)}</p>
<div class="tools"><div class="variants" role="group" aria-label="Variant"></div>
<div class="saves"><button type="button" value="svg">Save SVG</button>
<button type="button" value="png">Save PNG</button></div></div>
<figure><div class="chart"></div><figcaption></figcaption></figure></section>
"""


def _packed(cohort: Cohort, brief: bool) -> str:
    """A scene's figures as gzipped JSON in base64, in which no name can end the script element."""
    datasets: dict[str, str] = {}  # by content, so the picture is there once for all views
    views: dict[str, list[dict[str, Any]]] = {name: [] for name in VIEWS}
    for name, view in VIEWS.items():
        for label, options in variants(name, cohort)[: 1 if brief else None]:
            try:
                chart = view.chart_of(cohort, view.options(width=_WIDTH, **options))
            except NothingToDrawError as error:
                views[name].append({"label": label, "caption": str(error)})
                continue
            spec = spec_of(chart)
            own = spec.pop("datasets")
            datasets |= own
            caption = " ".join(spec.pop("title")["subtitle"])
            views[name].append({"label": label, "caption": caption, "spec": spec, "data": [*own]})
        if not any("spec" in variant for variant in views[name]):
            del views[name][1:]
    text = json.dumps({"datasets": datasets, "views": views})
    return base64.b64encode(gzip.compress(text.encode(), 3, mtime=0)).decode()


def _asset(name: str) -> str:
    return (files("gazestream.figures") / name).read_text(encoding="utf-8")
