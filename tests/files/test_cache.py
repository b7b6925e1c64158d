import os
from functools import partial

import pytest

from recognizer.files.cache import building_elsewhere, compiled


@pytest.fixture(autouse=True)
def keeps_everything(monkeypatch):
    monkeypatch.setattr("recognizer.files.cache._WORTH_KEEPING", -1)


def test_what_is_kept_serves_the_same_inputs_and_code_only():
    keys = [(1, ("files",)), (1, ("files",)), (2, ("files",)), (1, ("search",))]
    assert [compiled(lambda n=n: n, *key) for n, key in enumerate(keys)] == [0, 0, 2, 3]


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x.replace(b"first", b"frost")])
def test_a_damaged_file_is_made_again(own_cache, damage):
    compiled(lambda: "first", 1, ())
    [path] = own_cache.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert compiled(lambda: "second", 1, ()) == compiled(lambda: "third", 1, ()) == "second"


def test_only_a_dozen_are_kept_and_none_where_nothing_can_be_written(own_cache, monkeypatch):
    for number in range(20):
        compiled(dict, number, ())
    assert len(kept := list(own_cache.iterdir())) == 12
    monkeypatch.setenv("ISOWORD_CACHE", str(kept[0]))
    assert compiled(lambda: "built", 1, ()) == "built"


def test_a_server_builds_once_in_its_own_process_if_nothing_can_be_kept(tmp_path, monkeypatch):
    (file := tmp_path / "file").touch()
    monkeypatch.setenv("ISOWORD_CACHE", str(file))
    with building_elsewhere():
        assert compiled(os.getpid, 1, ()) == os.getpid()
        # It would fail to make the folder a second time.
        assert compiled(partial(os.mkdir, tmp_path / "built"), 1, ()) is None
    assert (tmp_path / "built").is_dir()


def test_a_build_may_run_in_another_process_and_its_errors_come_back():
    with building_elsewhere():
        assert compiled(os.getpid, 1, ()) != os.getpid()
        with pytest.raises(ValueError, match="seven"):
            compiled(partial(int, "seven"), 2, ())
    assert compiled(os.getpid, 3, ()) == os.getpid()
