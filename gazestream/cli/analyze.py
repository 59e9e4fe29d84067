"""`gazestream analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from gazestream.cli.options import ConfigOption, SetOption
from gazestream.cli.study_input import (
    InputsArgument,
    JobsOption,
    load_study,
    spare_the_collector,
    status,
)
from gazestream.model.errors import GazestreamError
from gazestream.model.wording import counted

app = typer.Typer()


@app.command()
def analyze(
    inputs: InputsArgument,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="The folder for the results.")
    ],
    config: ConfigOption = None,
    assignments: SetOption = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write only the tables.")] = False,
    jobs: JobsOption = None,
) -> None:
    """Write a study's tables and its report."""
    spare_the_collector()
    from gazestream.formats.exports.csv_file import write_csv
    from gazestream.study.inputs import find_files, is_output
    from gazestream.study.study import files_of

    if out.exists() and not out.is_dir():
        raise GazestreamError(f"{out} is a file. Give --out a folder, which may be a new one.")
    paths = find_files(inputs)
    for path in paths:
        if is_output(path.name) and path.resolve().parent == out.resolve():
            raise GazestreamError(f"The results would overwrite {path}. Give --out another folder.")
    study = load_study(paths, config, assignments, jobs)
    for name in study.tables:
        with status(f"Writing {name}.csv"):
            write_csv(study.table(name), out / f"{name}.csv")
    files = files_of(study)
    failed = [file for file in files if file.error]
    read = counted(len(files) - len(failed), "file")
    print(f"Analyzed {read} with {counted(len(study.participants), 'participant')}.")
    print(f"Tables: {out}")
    if not no_report:
        from gazestream.figures.report import write_report

        with status("Drawing the report"):
            write_report(study, out / "report.html")
        print(f"Report: {out / 'report.html'}")
    if failed:
        names = ", ".join(str(file.path) for file in failed)
        raise GazestreamError(f"The results leave out {counted(len(failed), 'file')}: {names}")
