import os
import shutil
import subprocess

import pytest

from tests.protocol.conftest import stdin  # noqa: F401 (a fixture)


@pytest.fixture
def tshark(tmp_path):
    """Run tshark on a file, without the user's own plugins and preferences."""
    if not shutil.which("tshark"):
        pytest.skip("tshark is not installed")

    def run(capture, *options):
        environment = {**os.environ, "HOME": str(tmp_path), "WIRESHARK_CONFIG_DIR": str(tmp_path), "LC_ALL": "C.UTF-8"}
        command = ["tshark", "-r", str(capture), *map(str, options)]
        done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment, timeout=300)
        assert "Lua" not in done.stderr, done.stderr
        return done.stdout

    return run


@pytest.fixture
def dissector(atolab, tmp_path):
    """Generate the dissector, and return the options that load it."""

    def generate(*options):
        outcome = atolab("dissector", tmp_path / "atolab.lua", *options)
        assert outcome.status == 0, outcome.err
        return "-X", f"lua_script:{tmp_path / 'atolab.lua'}"

    return generate
