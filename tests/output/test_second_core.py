"""The copy of the process that draws, and the summary that does not wait for it."""

import os
import subprocess
import sys

import pytest
from builders import ROOT

import coldbridge
from coldbridge.output import second_core

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


@pytest.fixture
def forking(monkeypatch):
    monkeypatch.setattr(second_core, "can_fork", lambda: True)


@pytest.mark.parametrize("may_fork", [True, False])
def test_a_copy_does_the_job_only_if_it_may(forking, may_fork):
    with second_core.meanwhile(os.getpid, may_fork) as result:
        assert (result() != os.getpid()) == may_fork


def test_the_job_of_a_copy_that_dies_is_done_again(forking):
    parent = os.getpid()
    with second_core.meanwhile(lambda: os.getpid() == parent or os._exit(1), True) as result:
        assert result() is True


def test_an_error_reaches_the_caller(forking):
    with pytest.raises(ZeroDivisionError), second_core.meanwhile(lambda: 1 / 0, True) as result:
        result()


def test_two_cores_write_the_same_files_as_one(tmp_path):
    case = ROOT / "cases/expanded-strip.toml"
    command = [sys.executable, "-m", "coldbridge", "run", str(case), "--out", str(tmp_path / "two")]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    coldbridge.run(case, tmp_path / "one")
    for name in ("section.png", "history.png", "view.py", "report.html"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()
