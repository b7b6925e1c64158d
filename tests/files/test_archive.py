import errno
import io
import json
import os
import pickle
import subprocess
import sys
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer import limits
from recognizer.errors import StoredFileError
from recognizer.files.archive import archive_bytes, archive_kind, open_archive, save_archive

ARRAYS = {
    "means": np.arange(12, dtype=np.float32).reshape(3, 4).T,
    "tree/leaves": np.array([1, -2], dtype=np.int16),
    "empty": np.zeros((0, 3)),
    "scalar": np.array(True),
}
MODEL = archive_bytes("model", 2, {"phones": ["ʔ"]}, ARRAYS)


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def model_holding(member, header=None):
    envelope = {"format": "isoword", "kind": "model", "version": 1, "header": {}}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as container:
        container.writestr("header.json", header or json.dumps(envelope))
        container.writestr("means.npy", member)
    return buffer.getvalue()


@pytest.mark.parametrize("compress", [False, True])
def test_what_is_saved_comes_back_even_after_the_file_is_gone(tmp_path, compress):
    path = tmp_path / "new folder" / "a.model"
    save_archive(path, "model", 2, {"states": np.int64(3)}, ARRAYS, compress=compress)
    archive = open_archive(path, "model", 3)
    assert archive_kind(path) == "model"
    path.unlink()
    assert (archive.name, archive.version, archive.header) == (str(path), 2, {"states": 3})
    assert set(archive.arrays) == set(ARRAYS)
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(archive.arrays[name], array, strict=True)


def test_the_bytes_depend_on_neither_the_clock_nor_the_order_of_arrays():
    assert archive_bytes("model", 2, {"phones": ["ʔ"]}, dict(reversed(ARRAYS.items()))) == MODEL
    members = zipfile.ZipFile(io.BytesIO(MODEL)).infolist()
    assert {member.date_time[0] for member in members} == {1980}


def test_threads_share_one_decoded_array_and_workers_can_be_sent_it():
    arrays = open_archive(MODEL, "model", 2).arrays
    with ThreadPoolExecutor(4) as pool:
        assert len({id(array) for array in pool.map(arrays.get, ["means"] * 16)}) == 1
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(arrays))["means"], ARRAYS["means"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (MODEL[:200], "damaged"),
        (archive_bytes("model", 3, {}, {}), "newer isoword"),
        (archive_bytes("speaker", 9, {}, {}), "is a speaker file, not a model file"),
        (pickle.dumps(ARRAYS), "not an isoword model file"),
        (model_holding(b"", header="[]"), "not an isoword model file"),
        (model_holding(b"", header='{"format": "isoword"}'), "damaged"),
        (model_holding(b"", header='{"format": "isoword", "floor": NaN}'), "damaged"),
        (model_holding(b"", header="[" * 100_000), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_of_bad_file_gets_its_own_message(tmp_path, content, message):
    path = tmp_path / "a.model"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(StoredFileError, match=rf"a\.model: .*{message}"):
        open_archive(path, "model", 2)


def test_a_mapped_array_holds_no_copy_of_its_file(tmp_path):
    values = np.random.default_rng(0).integers(-99, 99, 2**23, np.int8)
    (path := tmp_path / "a.model").write_bytes(archive_bytes("model", 1, {}, {"a": values}))
    tracemalloc.start()
    try:
        found = open_archive(path, "model", 1, mapped=True).arrays["a"]
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert np.array_equal(found, values) and not found.flags.writeable
    assert held < values.nbytes / 10


@pytest.mark.parametrize("dtype", [np.int8, np.float64])
@pytest.mark.parametrize("key", ["a", "abc"])
def test_a_large_array_is_whole_aligned_and_checked(key, dtype):
    values = np.random.default_rng(0).integers(-99, 99, 2**22 + 1).astype(dtype)
    data = bytearray(archive_bytes("model", 1, {}, {key: values}))
    found = open_archive(bytes(data), "model", 1).arrays[key]
    assert np.array_equal(found, values) and found.flags.aligned and not found.flags.writeable
    data[len(data) // 2] ^= 1
    with pytest.raises(StoredFileError, match="damaged.*CRC"):
        open_archive(bytes(data), "model", 1).arrays[key]


def test_a_flipped_bit_is_found_when_its_array_is_read():
    data = bytearray(MODEL)
    data[data.index(ARRAYS["means"].tobytes()) + 5] ^= 1
    archive = open_archive(bytes(data), "model", 2)
    assert "means" in archive.arrays
    assert archive.arrays["scalar"]
    with pytest.raises(StoredFileError, match="damaged.*CRC"):
        archive.arrays["means"]


@pytest.mark.parametrize(
    ("member", "message"),
    [
        (npy(np.array([{}], dtype=object)), "not a plain array"),
        (npy(np.array([1.0, np.inf])), "NaN or infinity"),
        (npy(np.zeros(2)).replace(b"(2,), }" + b" " * 10, b"(99999999999,), }"), "shape"),
    ],
    ids=["objects", "infinity", "lying shape"],
)
def test_an_unsafe_array_is_refused(member, message):
    with pytest.raises(StoredFileError, match=message):
        open_archive(model_holding(member), "model", 1).arrays["means"]


def test_content_that_a_reader_cannot_interpret_is_called_damaged():
    archive = open_archive(MODEL, "model", 2)
    with pytest.raises(StoredFileError, match="damaged.*lacks 'weights'"), archive.interpreting():
        archive.arrays["weights"]
    with pytest.raises(StoredFileError, match="damaged"), archive.interpreting():
        archive.arrays["means"].reshape(5)


@pytest.mark.parametrize("limit", ["MAX_STORED_BYTES", "MAX_UNPACKED_BYTES", "MAX_HEADER_BYTES"])
def test_a_file_past_a_limit_is_neither_opened_nor_saved(tmp_path, monkeypatch, limit):
    save_archive(tmp_path / "a", "model", 1, {}, ARRAYS, compress=True)
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(StoredFileError, match="limit"):
        open_archive(tmp_path / "a", "model", 1)
    with pytest.raises(StoredFileError, match="limit"):
        save_archive(tmp_path / "a", "model", 1, {}, ARRAYS)


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "a.model"
    path.write_bytes(MODEL)
    return path


def test_nan_is_refused_before_it_replaces_a_good_file(old_file):
    with pytest.raises(StoredFileError, match=r"a\.model: .*'means' holds NaN"):
        save_archive(old_file, "model", 2, {}, {"means": np.array([np.nan])})
    assert old_file.read_bytes() == MODEL


def test_a_full_disk_leaves_the_old_file_and_no_litter(old_file, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StoredFileError, match="cannot be saved: no space left"):
        save_archive(old_file, "model", 2, {}, {})
    assert old_file.read_bytes() == MODEL
    assert list(old_file.parent.iterdir()) == [old_file]


def test_a_save_waits_for_a_file_that_is_briefly_held_open(old_file, monkeypatch):
    replace, refusals = type(old_file).replace, [errno.EACCES, errno.EACCES]

    def as_on_windows(source, target):
        if refusals:
            raise PermissionError(refusals.pop(), "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(type(old_file), "replace", as_on_windows)
    save_archive(old_file, "speaker", 1, {}, {})
    assert archive_kind(old_file) == "speaker"


def test_a_kill_during_a_save_leaves_the_old_file(old_file):
    program = (
        "import os, sys\n"
        "from recognizer.files.archive import save_archive\n"
        "os.fsync = lambda descriptor: os._exit(9)\n"
        "save_archive(sys.argv[1], 'model', 2, {}, {})"
    )
    assert subprocess.run([sys.executable, "-c", program, old_file]).returncode == 9
    assert old_file.read_bytes() == MODEL


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_saving_keeps_a_link_and_the_files_privacy(old_file):
    old_file.chmod(0o600)
    link = old_file.with_name("link")
    link.symlink_to(old_file)
    save_archive(link, "speaker", 1, {}, {})
    assert archive_kind(old_file) == "speaker"
    assert old_file.stat().st_mode & 0o777 == 0o600


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.booleans(), st.integers(0, len(MODEL)), st.binary(max_size=6), st.integers(0, 6))
def test_any_damage_gives_the_true_arrays_or_our_error(compress, at, written, removed):
    data = archive_bytes("model", 2, {}, ARRAYS, compress=compress)
    try:
        arrays = dict(open_archive(data[:at] + written + data[at + removed :], "model", 2).arrays)
    except StoredFileError as error:
        assert "\n" not in str(error)
    else:
        assert all(np.array_equal(array, ARRAYS[name]) for name, array in arrays.items())
