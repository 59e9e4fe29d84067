"""The plugins of a running station."""

from collections.abc import Mapping
from typing import Any

from gazestream.model.config import Config
from gazestream.model.setup import Setup
from gazestream.processors.flow import Flow, NewSettings, Start
from gazestream.processors.plugins.discovery import turned_on
from gazestream.processors.plugins.host import PluginHost
from gazestream.processors.plugins.inline import InlinePlugin
from gazestream.processors.plugins.lineup import chain_units
from gazestream.processors.plugins.observer import Observer
from gazestream.processors.plugins.order import Role, chain_order
from gazestream.processors.plugins.worker import Worker
from gazestream.processors.stage import Unit


class LivePlugins:
    """Finds and checks the plugins that `config` turns on. Call `stop` even if it never starts."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._setup = Setup().under(config)
        self._plugins: dict[str, InlinePlugin | Observer] = {}
        workers = []
        try:
            # Each is imported in a worker first: only there is it safe to learn what it is.
            for found in turned_on(config):
                workers.append((found, Worker(found, config, config.plugins[found.name])))
            for found, worker in workers:
                code = worker.code()
                if code.role.inline:
                    worker.close(0)
                    self._plugins[found.name] = InlinePlugin(found, code, config, self._check_order)
                else:
                    self._plugins[found.name] = Observer(found, code, config, worker)
            self._order()
        except BaseException:
            for _, worker in workers:
                worker.close(0)
            raise
        self._observers = [p for p in self._plugins.values() if isinstance(p, Observer)]

    @property
    def hashes(self) -> dict[str, str]:
        """Of each plugin's running code."""
        return {name: plugin.code.hash for name, plugin in self._plugins.items()}

    def units(self, setup: Setup) -> list[Unit]:
        """The built-ins and the inline plugins' newest code, for a chain that starts at `setup`."""
        self._setup = setup
        inline = {name: p.unit for name, p in self._plugins.items() if isinstance(p, InlinePlugin)}
        return chain_units(self._order(), inline)

    def start(self, host: PluginHost) -> None:
        for plugin in self._plugins.values():
            plugin.start(host)

    def take(self, item: Flow) -> None:
        """Something has passed every stage. This never waits."""
        if isinstance(item, NewSettings):
            if plugin := self._plugins.get(item.processor):
                plugin.values = item.values
                if isinstance(plugin, Observer):
                    plugin.inbox.put(item)
            return
        if isinstance(item, Start):  # a replay that starts again has its first settings again
            for name, values in self._setup.plugins.items():
                self.take(NewSettings(name, values))
        for observer in self._observers:
            observer.inbox.put(item)

    def backlog(self) -> float:
        """How full the fullest queue is, from 0 to 1. It is 0 only when all has been handled."""
        return max((observer.backlog for observer in self._observers), default=0.0)

    def check_settings(self, name: str, values: Mapping[str, Any]) -> None:
        """Raise GazestreamError if the plugin `name` refuses `values`. This may take a second."""
        if plugin := self._plugins.get(name):
            plugin.check_settings({**plugin.values, **values})

    def status(self) -> dict[str, dict[str, Any]]:
        return {name: plugin.status() for name, plugin in self._plugins.items()}

    def stop(self) -> None:
        """Give the workers about a second to finish, and end them."""
        for plugin in self._plugins.values():
            plugin.begin_to_stop()
        for plugin in self._plugins.values():
            plugin.finish()

    def _order(self, changed: Role | None = None) -> list[str]:
        roles = [
            changed if changed and changed.name == name else plugin.code.role
            for name, plugin in self._plugins.items()
        ]
        return chain_order(self._setup, roles, self._config)

    def _check_order(self, changed: Role) -> None:
        self._order(changed)
