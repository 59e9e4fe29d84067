"""Crashes and failing disks."""

import json
import random
import sys
import textwrap

import pytest

from tests.support.broker import listens
from tests.support.counter import numbers
from tests.support.lsl import local_clock
from tests.support.station import gazestream
from tests.support.waiting import gone, until


def with_disk(behaviour):
    """A station whose recordings go through `behaviour`, the body of a function before a write."""
    script = f"""
import io, os, sys, time, errno, pathlib
from gazestream.formats.recording import spool
from gazestream.cli.main import main

def before_writing():
{textwrap.indent(behaviour, "    ")}

class Disk(io.FileIO):
    def write(self, data):
        if "rescued" not in str(self.name):
            before_writing()
        return super().write(data[:3000])

spool.io = type("io", (), dict(vars(io), FileIO=Disk))
main()
"""
    return [sys.executable, "-c", script]


def has_recorded(count):
    return lambda status: status["recording"].get("samples", 0) >= count


@pytest.mark.parametrize("seed", range(3))
def test_kill_9_loses_at_most_half_a_second_and_leaves_nothing_behind(lab, counter, seed):
    station = lab.station(counter.config | {"hub": {"enabled": seed == 0}})
    station.status(has_recorded(500))
    if seed == 0:
        until(lambda: listens(station.hub_port), "the hub")
    children = [child.pid for child in station.children()]
    moment = len(counter.stamps) + random.Random(seed).randrange(500)
    # The lens shows what the station had received, however far behind a busy machine keeps it.
    station.listener.next("lens", lambda _: len(counter.stamps) > moment)
    received = min(station.listener.last("lens")["t"], local_clock())
    station.kill()

    (recording,) = station.recordings
    kept = numbers(recording)
    assert kept == list(range(len(kept)))
    assert counter.stamps[kept[-1]] > received - 0.5
    until(lambda: all(map(gone, children)), "the children to end")
    until(lambda: not listens(station.port) and not listens(station.hub_port), "free ports")
    if seed == 0:
        done = gazestream("info", recording, "--json")
        assert json.loads(done.stdout)["samples"] == len(kept)
        assert "incomplete" in done.stderr


def test_a_slow_disk_loses_nothing(lab, counter):
    stall = 'while not os.path.exists("go"): time.sleep(0.01)'
    station = lab.station(counter.config, prefix=with_disk(stall))
    status = station.status(has_recorded(1500))
    assert status["recording"]["bytes"] == 0 < status["recording"]["bytes_waiting"]
    station.listener.next("lens")
    sent = counter.stop()
    station.status(has_recorded(sent))
    station.interrupt()
    until(lambda: "The disk is slow" in station.log, "the notice")
    (lab.folder / "go").touch()
    station.finished()
    assert numbers(station.recordings[0]) == list(range(sent))


FULL = 'if os.path.exists("full"): raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))'


def test_a_full_disk_raises_an_alarm_and_loses_nothing_once_there_is_room(lab, counter):
    station = lab.station(counter.config, prefix=with_disk(FULL))
    station.status(lambda status: status["recording"]["bytes"] > 5000)
    (lab.folder / "full").touch()
    (alarm,) = station.status(lambda status: status["alarms"])["alarms"]
    assert "No space left" in alarm
    station.listener.next("lens")
    (lab.folder / "full").unlink()
    station.status(lambda status: not status["alarms"])
    sent = counter.stop()
    station.status(has_recorded(sent))
    station.stop()
    assert numbers(station.recordings[0]) == list(range(sent))


@pytest.mark.parametrize("fault", ["full", "unwritable"])
def test_a_disk_that_stays_bad_has_its_recording_saved_in_the_home_folder(lab, counter, fault):
    if fault == "unwritable":  # permissions do not bind root, so a file is in the folder's way
        (lab.folder / "recordings").touch()
    home = {"HOME": str(lab.folder / "home"), "USERPROFILE": str(lab.folder / "home")}
    station = lab.station(counter.config, prefix=with_disk(FULL), env=home)
    station.status(has_recorded(200))
    (lab.folder / "full").touch()
    station.status(lambda status: "cannot be written" in "".join(status["alarms"]))
    station.listener.next("lens")
    sent = counter.stop()
    station.status(has_recorded(sent))
    station.stop()
    (rescued,) = (lab.folder / "home" / "gazestream-rescued").iterdir()
    assert str(rescued) in station.log
    assert numbers(rescued) == list(range(sent))
