import json
from pathlib import Path

import pytest
import yaml

from atolab.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


def merged(base, changes):
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: merged(base.get(key), value) for key, value in changes.items()}


@pytest.fixture
def example(tmp_path):
    """Writes an example file with some keys changed."""

    def write(file, **changes):
        data = merged(yaml.safe_load((EXAMPLES / file).read_text(encoding="utf-8")), changes)
        path = tmp_path / file
        path.write_text(yaml.safe_dump(data, sort_keys=False), encoding="utf-8")
        return path

    return write


@pytest.fixture
def atolab(capsys):
    """Runs a command. Gives its exit status, its output (parsed if it is JSON) and its errors."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in arguments else out, err

    return run
