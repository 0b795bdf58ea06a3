import subprocess
import sys

import pytest

from stcmd.errors import StataError
from stcmd.memory import require_memory


def test_only_what_cannot_fit_is_refused():
    require_memory(2**25, "a column")
    with pytest.raises(StataError) as caught:
        require_memory(2**60, "a column")
    assert caught.value.code == 909
    assert caught.value.hint.startswith("a column would need")


def test_a_huge_expand_is_refused_and_the_data_stay(stata):
    stata("sysuse auto")
    assert stata.error("expand 1e12").code == 909
    assert stata.value("_N") == 74


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced RLIMIT_AS")
def test_set_obs_is_refused_under_a_cap_on_memory():
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31));"
        "from stcmd.ui.cli import main; main(['-c', 'set obs 400000000'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert "r(909);" in done.stdout
    assert "400,000,000 observations would need 3.0 GB" in done.stderr
