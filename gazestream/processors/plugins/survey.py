"""Describes every plugin that a config could turn on."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.processors.plugins import pipe
from gazestream.processors.plugins.discovery import choose, discover
from gazestream.processors.plugins.worker import Worker


class Entry(NamedTuple):
    name: str
    home: str | None
    code: pipe.Code | None
    error: str | None


def survey(config: Config) -> Iterator[Entry]:
    """Each is imported in a worker, so a broken one spoils only its own entry."""
    found = discover(config)

    def examine(name: str) -> Entry:
        home = found[name][0].home if name in found else None
        try:
            plugin = choose(name, found, config)
            worker = Worker(plugin, config, config.plugins.get(name), quiet=True)
            code = worker.code()
        except GazestreamError as error:
            return Entry(name, home, None, str(error))
        worker.close(0)
        return Entry(name, home, code, None)

    with ThreadPoolExecutor(4) as pool:
        yield from pool.map(examine, sorted({*found, *config.plugins}))
