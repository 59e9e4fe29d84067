import io

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap.writer import Writer
from PIL import Image

from gazestream.formats.files import open_file
from gazestream.formats.recording import layout, records, spool
from gazestream.formats.recording.writer import RecordingWriter
from gazestream.formats.scene_file import attach_image
from gazestream.model.commands import Mark, SetScene, SetSettings, StartTrial, UpdateAoi
from gazestream.model.config import Config
from gazestream.model.errors import GazestreamError
from gazestream.model.samples import Samples
from gazestream.model.scene import Scene
from gazestream.model.setup import Setup
from gazestream.model.stream import Stream
from tests.support.waiting import until

CHUNKS, EACH = 6, 10
STREAM = Stream(
    name="tracker",
    channels=("a", "b"),
    reading={"eyes": [{"x": 0, "y": 1}], "units": "normalized"},
)


def scene(name, color):
    Image.new("RGB", (8, 8), color).save(image := io.BytesIO(), "PNG")
    return attach_image(
        Scene(name=name, aoi=[{"name": "a", "rect": [0, 0, 9, 9]}]), image.getvalue()
    )


COMMANDS = [
    Mark(t=0.05, label="é", data={"n": [1]}),
    StartTrial(t=0.15, trial="007"),
    SetScene(t=0.25, scene=scene("second", "red")),
    UpdateAoi(t=0.35, name="a", rect=[1, 1, 5, 5]),
    SetSettings(t=0.45, processor="aoi", settings={"margin": 3}),
    Mark(t=0.55, label="end"),
]


def written(setup=None):
    """The bytes of a recording whose samples have their number as x."""
    file = io.BytesIO()
    writer = RecordingWriter(file, setup or Setup(scene=scene("first", "blue")), {})
    writer.change(STREAM)
    for chunk, command in enumerate(COMMANDS):
        number = np.arange(EACH) + chunk * EACH
        raw = np.column_stack([number + 5e8, number / 1920, np.full(EACH, 0.5)])
        writer.samples(Samples(number / 100, number, 540), raw)
        writer.change(command)
        writer.flush()
    writer.finish()
    return file.getvalue()


WHOLE = written()
INDEX = make_reader(io.BytesIO(WHOLE)).get_summary().chunk_indexes
SPANS = [(c.chunk_start_offset, c.chunk_start_offset + c.chunk_length) for c in INDEX]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "file.mcap"

    def read(data, **config):
        path.write_bytes(data)
        (session,) = open_file(path, Config(**config))
        inputs = list(session.read())
        xs = [x for item in inputs if isinstance(item, Samples) for x in item.x.tolist()]
        return session, inputs, xs

    return read


def test_everything_reads_back_in_its_place(read):
    session, inputs, xs = read(WHOLE)
    assert xs == list(range(CHUNKS * EACH))
    assert inputs[2::2] == COMMANDS
    assert inputs[6].scene.image_data == COMMANDS[2].scene.image_data
    assert session.setup.scene == scene("first", "blue")
    assert (session.start, session.end, session.warnings) == (0, 0.59, [])


def test_cut_at_any_byte_it_gives_all_its_whole_chunks_and_says_so(read):
    assert len(SPANS) == CHUNKS
    for size in range(1, len(WHOLE)):
        session, _, xs = read(WHOLE[:size])
        assert xs == list(range(EACH * sum(end <= size for _, end in SPANS))), size
        assert "incomplete" in session.warnings[0], size


def test_a_tail_of_zeros_as_after_a_power_cut_is_an_incomplete_end(read):
    session, _, xs = read(WHOLE[: SPANS[3][1]] + bytes(5000))
    assert xs == list(range(4 * EACH))
    assert "incomplete" in session.warnings[0]


@given(st.integers(0, CHUNKS - 1), st.data())
def test_a_damaged_chunk_is_skipped_and_reported(read, chunk, data):
    at = data.draw(st.integers(SPANS[chunk][0], SPANS[chunk][1] - 1))
    noise = data.draw(st.binary(min_size=1, max_size=min(40, SPANS[chunk][1] - at)))
    session, _, xs = read(WHOLE[:at] + noise + WHOLE[at + len(noise) :])
    if len(xs) < CHUNKS * EACH:  # a chunk's first and last times, for one, do not matter
        assert xs == [n for n in range(CHUNKS * EACH) if n // EACH != chunk]
        assert any("damaged" in warning for warning in session.warnings)


@given(st.integers(8, len(WHOLE) - 1), st.binary(min_size=1, max_size=12))
def test_damage_anywhere_never_gives_wrong_samples(read, at, noise):
    _, _, xs = read(WHOLE[:at] + noise + WHOLE[at + len(noise) :])
    assert len(xs) >= (CHUNKS - 1) * EACH
    assert xs == sorted(set(xs) & set(range(CHUNKS * EACH)))


def test_the_walk_through_a_long_file_holds_little_of_it(tmp_path, monkeypatch):
    first, end = SPANS[0][0], SPANS[1][0]
    copies = 60_000_000 // (end - first)
    path = tmp_path / "long.mcap"
    path.write_bytes(WHOLE[:first] + WHOLE[first:end] * copies + WHOLE[end:])
    process, sizes, note = psutil.Process(), [], records._note

    def noting(data, opcode, span, contents):
        if len(contents.chunks) % 1000 == 0:
            sizes.append(process.memory_info().rss)
        note(data, opcode, span, contents)

    monkeypatch.setattr(records, "_note", noting)
    contents = records.survey(path)
    assert (len(contents.chunks), contents.damaged) == (copies + CHUNKS - 1, [])
    assert max(sizes) - sizes[0] < 40_000_000


def test_a_config_corrects_a_wrong_screen_size_from_the_raw_channels(read):
    assert read(WHOLE, screen={"width": 3840})[2] == pytest.approx(np.arange(CHUNKS * EACH) * 2)


def test_a_plugins_secrets_are_not_recorded():
    data = written(Setup(plugins={"upload": {"api_key": "s3cret", "every": "hour"}}))
    assert (b"hour" in data, b"s3cret" in data) == (True, False)


def test_a_newer_format_is_refused(read, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(layout, "VERSION", layout.VERSION + 1)
        data = written()
    with pytest.raises(GazestreamError, match=r"newer gazestream.*Upgrade"):
        read(data)


def test_another_programs_mcap_is_refused(read):
    writer = Writer(file := io.BytesIO())
    writer.start()
    writer.add_message(writer.register_channel("/imu", "json", 0), 0, b"{}", 0)
    writer.finish()
    with pytest.raises(GazestreamError, match="not a gazestream recording"):
        read(file.getvalue())


def test_no_file_is_overwritten(tmp_path):
    (tmp_path / "p1.mcap").write_bytes(b"yesterday")
    new = spool.Spool(tmp_path / "p1.mcap")
    new.write(b"today")
    assert new.finish() == tmp_path / "p1_2.mcap"
    assert [path.read_bytes() for path in sorted(tmp_path.iterdir())] == [b"yesterday", b"today"]


def test_data_is_synced_without_waiting_for_the_end(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(spool.os, "fsync", lambda _: synced.append(new.path.stat().st_size))
    new = spool.Spool(tmp_path / "a.mcap")
    for size in (5, 10):
        new.write(b"12345")
        new.flush()
        until(lambda size=size: size in synced, "a sync")
    new.finish()
