"""Files for secrets."""

import os
from functools import partial
from pathlib import Path


def write_private(path: Path, content: bytes) -> None:
    """Make a new file that only its owner can read, from its first moment."""
    with open(path, "xb", opener=partial(os.open, mode=0o600)) as file:
        file.write(content)
