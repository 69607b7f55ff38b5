import os
import signal
from pathlib import Path

import pytest


def pytest_configure():
    # A script's background jobs ignore SIGINT, and so would the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("MQTC_DATA")
    if not folder:
        pytest.skip("MQTC_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a new file, and gives its path."""

    def write(content, name="input"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
