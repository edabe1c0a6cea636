"""Settings for the whole suite."""

import os
import signal
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, settings

# The matrices are tiny, so more threads only fight over the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test may reach another machine, whatever it starts.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"

# A run that is terminated still stops the nodes that it started.
signal.signal(signal.SIGTERM, signal.default_int_handler)
# A shell starts background jobs with Ctrl-C ignored, which the tests' children would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The same examples on every run, however busy the machine is.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Newer releases also draw on the constants of whatever modules are loaded, which would make a
# test's examples depend on the tests that ran before it. There is no setting for this, so an
# internal is replaced; test_hypothesis_profile.py fails if that stops working.
with suppress(ImportError):
    from hypothesis.internal.conjecture import providers

    providers.is_local_module_file = lambda path: False


@pytest.fixture(scope="session", autouse=True)
def _children_hear_hang_ups():
    """Under nohup, go on ignoring them with a handler, which a child does not inherit."""
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)


def pytest_collection_modifyitems(items):
    """Start the files that take longest first, so that no worker is left with one at the end."""
    longest = ("test_colcon_build", "test_load_and_faults", "test_manual", "test_browser_view")
    items.sort(key=lambda item: item.path.stem not in longest)
