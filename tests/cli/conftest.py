import numpy as np
import pytest

from support import SANITIZED, noisy_steps

SKIPPED = 77  # for CTest


def pytest_sessionfinish(session, exitstatus):
    if SANITIZED and exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        session.exitstatus = SKIPPED


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    # Or each report would list the system's fonts anew.
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path.parent / "matplotlib"))
    monkeypatch.delenv("PETSC_OPTIONS", raising=False)


@pytest.fixture
def signal(in_own_folder):
    """A signal of 200 samples, also saved as z.csv."""
    z = noisy_steps(200, seed=1)
    np.savetxt("z.csv", z)
    return z
