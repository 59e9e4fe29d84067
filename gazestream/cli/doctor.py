"""`gazestream doctor`: whether a station could run here, and if not, what to do."""

import importlib
import logging
from collections.abc import Iterator
from pathlib import Path

import typer

from gazestream.cli.options import ConfigArgument, SetOption
from gazestream.cli.paragraphs import show
from gazestream.model.errors import GazestreamError
from gazestream.model.wording import counted
from gazestream.station.checks.finding import Finding

app = typer.Typer()

# Each is imported only in its turn, so that a broken package stops no other check.
_CHECKS = {
    "Install": ("computer", "check_install"),
    "Scene": ("computer", "check_scene"),
    "Recordings": ("computer", "check_recordings"),
    "Broker": ("network", "check_broker"),
    "Pages": ("network", "check_pages"),
    "LSL": ("trackers", "check_lsl"),
    "Tobii": ("trackers", "check_tobii"),
}


@app.command()
def doctor(config: ConfigArgument = None, assignments: SetOption = None) -> None:
    """Check the install, ports, broker, LSL and Tobii, and say how to fix each problem.

    With Tobii support installed, it also downloads Tobii's SDK, so that a station needs no
    internet. It exits with 1 if a problem would stop a station with this config.
    """
    logging.getLogger("gazestream").addHandler(logging.NullHandler())  # the findings say it all
    problems = 0
    for subject, finding in _findings(config, assignments or []):
        failed = finding.level == "problem"
        problems += failed
        show(finding.text, 21, f"{'PROBLEM' if failed else finding.level:9}{subject}")
    if problems:
        show(f"\n{counted(problems, 'problem')} would stop a station.")
        raise typer.Exit(1)
    show("\nNo problems.")


def _findings(path: Path | None, assignments: list[str]) -> Iterator[tuple[str, Finding]]:
    from gazestream.formats.config_file import load_config

    try:
        config = load_config(path, assignments)
    except GazestreamError as error:
        yield "Config", Finding(f"{error}\nMend this first: the other checks need it.", "problem")
        return
    if path:
        yield "Config", Finding(f"{path} is valid.")
    for subject, (module, name) in _CHECKS.items():
        try:
            check = getattr(importlib.import_module(f"gazestream.station.checks.{module}"), name)
            for finding in check(config):
                yield subject, finding
        except GazestreamError as error:
            yield subject, Finding(str(error), "problem")
        except Exception as error:  # a broken package may raise anything
            text = f"Could not be checked ({error!r:.300}). Mend the problems above first."
            yield subject, Finding(text, "problem")
