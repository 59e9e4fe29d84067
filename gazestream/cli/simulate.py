"""`gazestream simulate`: a stand-in for a tracker."""

import math
from typing import Annotated

import typer

from gazestream.cli.options import ConfigArgument, SetOption
from gazestream.model.errors import GazestreamError

app = typer.Typer()

_DEFAULT_NAME = "Simulated viewer"


@app.command()
def simulate(
    config: ConfigArgument = None,
    assignments: SetOption = None,
    name: Annotated[str, typer.Option(help="The stream's name.")] = _DEFAULT_NAME,
    seconds: Annotated[
        float | None, typer.Option(help="Stop after this long. Left out, at Ctrl-C.")
    ] = None,
) -> None:
    """Serve a simulated viewer as an LSL gaze stream."""
    from gazestream.bus.stopping import on_stop_signals
    from gazestream.formats.config_file import load_config
    from gazestream.formats.scene_file import configured_scene
    from gazestream.sources.simulated.article import article_scene
    from gazestream.sources.simulated.outlet import SimulatedOutlet

    if not name.strip():
        raise GazestreamError("--name is empty. Give the stream a name, or leave the option out.")
    if seconds is not None and not 0 < seconds < math.inf:
        raise GazestreamError(f"--seconds is {seconds:g}. Give a number above 0, or leave it out.")
    settings = load_config(config, assignments or ())
    screen = settings.screen
    scene = configured_scene(settings) or article_scene(screen)
    outlet = SimulatedOutlet(settings, scene, name)
    on_stop_signals(outlet.stopping.set)
    print(
        f'Serving simulated gaze as the LSL stream "{name}": {settings.source.rate_hz:g} Hz, '
        f'{screen.width} x {screen.height} px, scene "{scene.name}". Ctrl-C stops it.',
        flush=True,
    )
    outlet.serve(seconds)
    print(f"Sent {outlet.sent} samples.")
