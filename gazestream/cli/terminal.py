"""What a running station shows in the terminal."""

import asyncio
import contextlib
import logging
import os
import queue
import sys
import threading
import time
import traceback
import webbrowser
from typing import TYPE_CHECKING, NoReturn
from urllib.parse import urlsplit

from rich.console import Console
from rich.live import Live
from rich.text import Text

from gazestream.bus import topics
from gazestream.bus.ports import comes_up
from gazestream.model.errors import GazestreamError
from gazestream.model.version import __version__
from gazestream.model.wording import one_line
from gazestream.station.daemon import Daemon

if TYPE_CHECKING:
    from gazestream.station.station import Station

_STYLES = {logging.WARNING: "yellow", logging.ERROR: "bold red"}


def run_in_terminal(daemon: Daemon, open_browser: bool = False) -> NoReturn:
    """Run until a signal, then end the process, whatever a plugin's thread is still doing."""
    terminal = _Terminal()
    log = logging.getLogger("gazestream")
    log.setLevel(logging.DEBUG if os.environ.get("GAZESTREAM_DEBUG") else logging.INFO)
    logging.getLogger().addHandler(terminal)

    async def accompany(daemon: Daemon, station: "Station") -> None:
        terminal.show(_addresses(daemon))
        if open_browser and "hub" in daemon.children:
            threading.Thread(target=_open_page, args=(daemon.config.hub.url,), daemon=True).start()
        terminal.station = station
        await asyncio.Event().wait()

    problem = ""
    try:
        daemon.run(accompany)
    except GazestreamError as error:
        problem = f"Error: {error}"
    except Exception:
        problem = traceback.format_exc()
    if terminal.finish():
        if problem:
            print(problem, file=sys.stderr)
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(OSError):
                stream.flush()
    os._exit(1 if problem else 0)


class _Terminal(logging.Handler):
    """Writes on a thread of its own: a click in a Windows console blocks whoever prints to it."""

    def __init__(self) -> None:
        super().__init__()
        self.station: Station | None = None
        self._console = Console(stderr=True, highlight=False, soft_wrap=True)
        self._lines: queue.Queue[Text | None] = queue.Queue(2000)
        self._thread = threading.Thread(target=self._run, name="terminal", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        line = Text(time.strftime("%H:%M:%S "), "dim")
        label = f"{record.levelname.capitalize()}: " if record.levelno > logging.INFO else ""
        text = "\n".join(map(one_line, self.format(record).split("\n")))
        self.show(Text.assemble(line, (label + text, _STYLES.get(record.levelno, ""))))

    def show(self, text: Text) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(text)

    def finish(self) -> bool:
        """False if the terminal takes no output."""
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(None)
        self._thread.join(0.3 if self.station else 5)
        return not self._thread.is_alive()

    def _run(self) -> None:
        console = self._console
        interactive = console.is_terminal and not console.is_dumb_terminal
        live = Live(
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        with contextlib.suppress(OSError), live if interactive else contextlib.nullcontext():
            while True:
                with contextlib.suppress(queue.Empty):
                    if (line := self._lines.get(timeout=0.25 if interactive else None)) is None:
                        return
                    console.print(line)
                if interactive and self.station:
                    live.update(_live_line(self.station, console.width), refresh=True)


def _addresses(daemon: Daemon) -> Text:
    config = daemon.config
    embedded = "embedded" if config.mqtt.url is None else "outside"
    rows = {
        "Pages": "hub" in daemon.children and config.hub.url,
        "MQTT": f"{config.broker}  ({embedded} broker, {config.mqtt.encoding})",
        "Topics": f"{topics.prefix(config.station)}#",
    }
    text = Text.assemble((f"gazestream {__version__}", "bold"), f', station "{config.station}"\n')
    for label, value in rows.items():
        if value:
            text.append(f"  {label:8}", "dim").append(f"{value}\n")
    return text.append("  Ctrl-C stops it.\n", "dim")


def _live_line(station: "Station", width: int) -> Text:
    status, outbox = station.status, station.pipeline.outbox
    source, recording, quality = status["source"], status["recording"], outbox.quality
    streaming = status["state"] == "streaming"
    parts = [Text(status["state"], "green" if streaming else "yellow")]
    if status["alarms"]:
        parts.append(Text(" ALARM ", "bold white on red"))
    if recording["active"]:
        parts.append(Text(f"● REC {_clock(recording['duration'])}", "bold red"))
    else:
        parts.append(Text("not recording", "dim"))
    if source.get("notice"):
        parts.append(Text(f" {source['notice']} ", "black on yellow"))
    parts.append(Text(f"{source.get('name') or source['kind']:.28}"))
    if replay := source.get("replay"):
        parts.append(Text(f"{_clock(replay['position'])} of {_clock(replay['duration'])}"))
    if streaming and quality.get("rate_hz"):
        parts.append(Text(f"{quality['rate_hz']:.0f} Hz  {quality['loss_percent']:.0f}% lost"))
    if streaming:
        parts.append(Text(f"AOI: {outbox.aoi or 'none'}", "cyan"))
    line = Text("  ").join(parts)
    if not source.get("notice"):  # then it may wrap: the sign must stay whole
        line.truncate(width - 1, overflow="ellipsis")
    return line


def _clock(seconds: float) -> str:
    return f"{int(seconds // 60)}:{int(seconds % 60):02}"


def _open_page(url: str) -> None:
    parts = urlsplit(url)
    comes_up(parts.port or 80, parts.hostname or "")
    webbrowser.open(url)
