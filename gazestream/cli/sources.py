"""`gazestream sources`: the streams and trackers that can be found."""

import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from gazestream.cli.options import ConfigArgument, SetOption
from gazestream.cli.paragraphs import show
from gazestream.model.errors import GazestreamError
from gazestream.model.wording import counted

if TYPE_CHECKING:
    from gazestream.model.config import Config
    from gazestream.sources.lsl.adverts import Advert

app = typer.Typer()


@app.command()
def sources(
    config: ConfigArgument = None,
    assignments: SetOption = None,
    wait: Annotated[
        float, typer.Option(min=0.1, max=600, help="Seconds to look for LSL streams.")
    ] = 1.5,
) -> None:
    """List the LSL streams and Tobii trackers found, and how each would be read."""
    from gazestream.formats.config_file import load_config

    loaded = load_config(config, assignments or ())
    show("LSL streams")
    try:
        _list_streams(loaded, wait)
    except GazestreamError as error:
        show(str(error), 2)
    show("\nTobii trackers")
    try:
        _list_trackers(loaded)
    except GazestreamError as error:
        show(str(error), 2)


def _list_streams(config: "Config", wait: float) -> None:
    from concurrent.futures import ThreadPoolExecutor

    from gazestream.sources.lsl.survey import find_streams

    adverts = sorted(find_streams(wait), key=lambda advert: -advert.gaze_likelihood)
    if not adverts:
        show("None found. Start the tracker's LSL program, or run gazestream doctor.", 2)
    with ThreadPoolExecutor(16) as threads:
        uses = threads.map(lambda advert: _use(advert, adverts, config), adverts)
        for advert, use in zip(adverts, uses, strict=True):
            count, rate = advert.channel_count, advert.nominal_rate
            facts = (
                f"type {advert.type}" if advert.type else "no type",
                counted(count, "channel"),
                f"nominally {rate:g} Hz" if rate else "no nominal rate",
            )
            show(f'"{advert.name}" on {advert.host}: {", ".join(facts)}', 2)
            show(use, 4)


def _use(advert: "Advert", adverts: "list[Advert]", config: "Config") -> str:
    """What a station would make of the stream."""
    from gazestream.model.config import Config
    from gazestream.sources.lsl.adverts import name_for_config
    from gazestream.sources.lsl.markers import is_wanted
    from gazestream.sources.lsl.survey import try_reading

    name = config.source.name
    named = name is not None and advert.is_called(name) and not advert.is_markers
    if not (named or advert.gaze_likelihood):
        if is_wanted(advert, config.source.markers):
            return "Read as markers."
        key = "markers" if advert.is_markers else "name"
        return f"Not read. To read it, name it in source.{key}."
    # The config's channels and units are those of the stream that it names.
    verdict = try_reading(advert, config if named or not name else Config(screen=config.screen))
    use = f"\ngazestream run --set source.name={_quoted(name_for_config(advert, adverts))}"
    return verdict.text + use * verdict.readable


def _quoted(name: str) -> str:
    """Double quotes suit every shell, unless the name holds something that a shell would act on."""
    return shlex.quote(name) if set(name) & set('"$`!\\') else f'"{name}"'


def _list_trackers(config: "Config") -> None:
    from gazestream.sources.tobii import interpreter, tracker
    from gazestream.sources.tobii.process import brief_bridge

    python = interpreter.ready_python(config)
    if python is None:
        first = "Run" if interpreter.has_extra() else f"Run {interpreter.INSTALL}, and then"
        raise GazestreamError(f"Not searched for, without Tobii's SDK. {first} gazestream doctor.")
    with brief_bridge(python) as bridge:
        found = tracker.find_trackers(bridge, config.source.address)
    if not found:
        show(tracker.why_none(found, None, config.source.address), 2)
    for one in found:
        show(f"{one} at {one.address}, firmware {one.firmware_version}", 2)
        show("Read as both eyes in 0..1 from the top-left, with pupils in mm.", 4)
        show(f'gazestream run --set source.kind=tobii --set source.serial="{one.serial_number}"', 4)
