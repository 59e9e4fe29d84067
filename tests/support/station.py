"""Stations as users run them: processes of their own, watched from outside."""

import contextlib
import csv
import os
import re
import signal
import subprocess
import sys
import uuid
from urllib.parse import quote

import psutil
import tomli_w

from tests.support.broker import Listener, Mosquitto, free_port
from tests.support.waiting import until

GAZESTREAM = [sys.executable, "-m", "gazestream"]


def gazestream(*arguments, cwd=None, env=None, check=True):
    """Run a command to its end."""
    done = subprocess.run(
        [*GAZESTREAM, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=200,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


class Station:
    """`config` holds a config file's keys. By default: simulated, on its own broker, no hub."""

    def __init__(self, folder, config=None, command=("run",), env=None, prefix=GAZESTREAM):
        keys = {"station": f"s{uuid.uuid4().hex[:8]}", "source": {"kind": "simulated"}}
        keys |= config or {}
        keys["mqtt"] = {"port": free_port()} | keys.get("mqtt", {})
        keys["hub"] = {"enabled": False, "port": free_port()} | keys.get("hub", {})
        url = keys["mqtt"].get("url")
        self.folder, self.name = folder, keys["station"]
        self.port = int(url.rpartition(":")[2]) if url else keys["mqtt"]["port"]
        self.url = url or f"mqtt://127.0.0.1:{self.port}"
        self.hub_port = keys["hub"]["port"]
        self.config = folder / f"{uuid.uuid4().hex[:8]}.toml"
        self.config.write_text(tomli_w.dumps(keys), encoding="utf-8")
        self._log = self.config.with_suffix(".log")
        self.listener = None
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*prefix, *map(str, command), *["--config"] * (command[0] != "run"), self.config],
                cwd=folder,
                env=os.environ | {"PYTHONUTF8": "1"} | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")

    @property
    def recordings(self):
        return sorted((self.folder / "recordings").glob("*.mcap"))

    def status(self, where=lambda status: True, timeout=120):
        """The newest `status` of the running station, once `where` holds for it."""

        def found():
            assert self.process.poll() is None, self.log
            status = self.listener.last("status")
            running = status and status["state"] in ("waiting", "streaming")
            return running and where(status) and status

        return until(
            found, lambda: f"a status: {self.listener.last('status')}\n{self.log}", timeout
        )

    def streaming(self):
        return self.status(lambda status: status["state"] == "streaming")

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def child(self, module):
        """The child process that runs `module`, or None."""
        for child in self.children():
            with contextlib.suppress(psutil.Error):
                if module in child.cmdline():
                    return child
        return None

    def interrupt(self):
        self.process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))

    def stop(self):
        """Ctrl-C, which must end it cleanly."""
        self.interrupt()
        self.finished()

    def finished(self):
        assert self.process.wait(120) == 0, self.log
        assert "Traceback" not in self.log, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()


class Lab(contextlib.ExitStack):
    """Starts things in one folder, and ends them all. Tests get one from the fixture `lab`."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def station(self, config=None, *, wait=True, login=None, ca_file=None, **options):
        """A station with a `listener`. With `wait`, it is waiting or streaming by now."""
        station = Station(self.folder, config, **options)
        self.callback(station.kill)
        station.listener = self.listener(
            station.port,
            re.sub("[/+#%]", lambda m: quote(m[0], safe=""), station.name),
            login,
            ca_file,
        )
        if wait:
            station.status()
        return station

    def mosquitto(self, *lines, start=True):
        broker = Mosquitto(self.folder, lines or ("allow_anonymous true",))
        self.callback(broker.stop)
        return broker.start() if start else broker

    def listener(self, *arguments, **options):
        listener = Listener(*arguments, **options)
        self.callback(listener.close)
        return listener


def table(path):
    """The rows of a CSV file that gazestream has written."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
