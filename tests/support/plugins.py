"""Writes plugin files, and runs live plugins beside a real chain without the rest of a station."""

import re
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gazestream.formats.config_file import load_config
from gazestream.model.setup import Setup
from gazestream.processors.chain import Chain
from gazestream.processors.plugins.live import LivePlugins
from tests.support.waiting import until

EXAMPLES = Path(__file__).parents[2] / "plugins"
GUIDE = EXAMPLES.parent / "docs" / "plugins.md"
_HEAD = """\
import os, time
from pydantic import BaseModel
from gazestream import Fixation, Marker, Processor, Samples
class Plugin(Processor):
"""


def write_plugin(folder, name, body):
    """Save a plugin whose class holds `body`, in `folder`/plugins."""
    path = folder / "plugins" / f"{name}.py"
    path.parent.mkdir(exist_ok=True)
    path.write_text(_HEAD + textwrap.indent(textwrap.dedent(body).strip(), "    ") + "\n", "utf-8")
    return path


def write_guide_files(folder):
    """Save each example of the guide into the file that its first line names."""
    paths = []
    for block in re.findall(r"```(?:python|toml)\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL):
        paths.append(folder / re.match(r"# (\S+)\n", block)[1])
        paths[-1].parent.mkdir(exist_ok=True)
        with paths[-1].open("a", encoding="utf-8") as file:
            file.write(block)
    return paths


def here(path):
    """How a message names the line of `path` that ends in "# here"."""
    lines = path.read_text("utf-8").splitlines()
    return f"{path}, line {1 + [line.endswith('# here') for line in lines].index(True)}"


def config_in(folder, text):
    (folder / "plugins").mkdir(exist_ok=True)
    path = folder / "lab.toml"
    path.write_text('plugin_dirs = ["plugins"]\n' + textwrap.dedent(text).strip(), "utf-8")
    return load_config(path)


class Rig:
    """The host of `LivePlugins`: a chain on a thread of its own, and a list of what it sent."""

    def __init__(self, config, setup=None):
        self.setup = setup or Setup().under(config)
        self.publications, self.noted, self.flow = [], [], []
        self.plugins = LivePlugins(config)
        self._thread = ThreadPoolExecutor(1)
        self._begin()
        self.plugins.start(self)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._thread.submit(lambda: self._pass(self.chain.timeline.stop())).result(60)
        self._thread.shutdown()
        self.plugins.stop()

    def feed(self, *inputs):
        return self._thread.submit(
            lambda: [self._pass(self.chain.timeline.process(item)) for item in inputs]
        )

    def settle(self, *inputs):
        """Feed, and wait until every plugin that is up has handled it all."""
        self.feed(*inputs).result(60)
        until(lambda: self.plugins.backlog() == 0)

    def restart(self):
        """As a replay does when it seeks."""
        self._thread.submit(lambda: self._pass(self.chain.timeline.stop())).result(60)
        self._begin()

    def said(self, subtopic):
        return [
            message.payload
            for message in list(self.publications)
            if message.topic.startswith("plugin/") and message.topic.endswith(f"/{subtopic}")
        ]

    def status(self, name="p"):
        return self.plugins.status()[name]

    def _begin(self):
        self.chain = Chain(self.setup, self.plugins.units(self.setup), self)
        self._thread.submit(self._pass, self.chain.timeline.start()).result(60)

    def _pass(self, flow):
        self.chain.pass_through(flow)

    # What the chain and the plugins ask of a station.

    @property
    def stages(self):
        return self.chain.stages

    def take(self, item):
        self.flow.append(item)
        self.plugins.take(item)

    def publish(self, publication):
        self.publications.append(publication)

    def swap(self, unit):
        stage = next(stage for stage in self.stages if stage.unit.name == unit.name)
        return self._thread.submit(stage.swap, unit)

    def note_code(self, name, hash):
        self.noted.append((name, hash))
