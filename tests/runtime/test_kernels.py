import importlib.util
import sys

import numba
import pytest

from recognizer.runtime.kernels import brief_job, light_kernel


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it: compiled only in the cache on disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "doubling.py"
    source.write_text(
        "from recognizer.runtime.kernels import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"
    )

    def load():
        spec = importlib.util.spec_from_file_location("doubling", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return module.double.compiled

    return load


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: bytes(len(data))])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, fresh_kernel, suffix, damage):
    fresh_kernel()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not fresh_kernel().stats.cache_hits
    assert fresh_kernel().stats.cache_hits


def test_the_cache_still_serves_if_the_shortcut_through_numba_is_gone(fresh_kernel, monkeypatch):
    fresh_kernel()
    monkeypatch.delattr("numba.core.runtime.rtsys")
    assert fresh_kernel().stats.cache_hits


def test_a_brief_job_compiles_only_once_plain_python_would_cost_more(monkeypatch):
    monkeypatch.setattr(
        "recognizer.runtime.numba_cache.compile_once", lambda _: lambda steps: "compiled"
    )
    first, second = (light_kernel(lambda steps: steps)(lambda steps: "plain") for _ in range(2))
    with brief_job():
        ran = [first(200_000), first(200_000), first(1), second(1)]
    assert ran == ["plain", "compiled", "compiled", "plain"]
    assert second(1) == "compiled"
