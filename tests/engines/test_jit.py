import importlib.util
import sys

import pytest

SOURCE = "from stcmd.engines.jit import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n"


def load(path):
    spec = importlib.util.spec_from_file_location("cached_kernel", path)
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    spec.loader.exec_module(module)
    return module.twice


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, monkeypatch, kind):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    path = tmp_path / "cached_kernel.py"
    path.write_text(SOURCE)
    load(path)(1)
    (cached,) = tmp_path.rglob(f"*.{kind}")
    cached.write_bytes(cached.read_bytes()[:60])
    assert load(path)(2) == 4
    mended = load(path)
    assert (mended(3), sum(mended.stats.cache_hits.values())) == (6, 1)
