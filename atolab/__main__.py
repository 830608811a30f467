"""Lets `python -m atolab` stand in for the `atolab` command."""

import sys

from atolab.cli import main

sys.exit(main())
