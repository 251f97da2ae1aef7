"""What the extension shows to the process that loads it."""

import subprocess
import sys
import sysconfig

import pytest
from lssol import _native


@pytest.mark.skipif(sys.platform != "linux", reason="Only ELF has one name space for a whole process.")
def test_it_exports_only_its_entry_point() -> None:
    listing = subprocess.check_output(["nm", "--dynamic", "--defined-only", _native.__file__], text=True)
    assert [line.split()[-1] for line in listing.splitlines()] == ["PyInit__native"]


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="This Python always has a GIL.")
def test_it_asks_for_the_gil() -> None:
    program = "import sys, numpy; print(sys._is_gil_enabled()); import lssol; print(sys._is_gil_enabled())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["False", "True"]
