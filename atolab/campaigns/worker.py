"""A worker process: it answers each run on its input with a result, and ends with its input."""

import json
import os
import sys
from contextlib import redirect_stdout
from queue import SimpleQueue
from threading import Thread

from atolab.campaigns.plan import Result, Run, Subject
from atolab.campaigns.subjects import perform
from atolab.errors import InputError


def main() -> None:
    lines = SimpleQueue[str]()
    Thread(target=_listen, args=(lines,), daemon=True).start()
    while True:
        question = json.loads(lines.get())
        try:
            with redirect_stdout(sys.stderr):
                result = perform(Run(**{**question, "subject": Subject(**question["subject"])}))
        except Exception as error:
            result = Result(verdict="error", reason=str(error) if isinstance(error, InputError) else repr(error))
        try:
            print(result.model_dump_json(), flush=True)
        except BrokenPipeError:
            os._exit(1)  # the campaign was killed


def _listen(lines: SimpleQueue[str]) -> None:
    """Beside the run, which would otherwise outlive a campaign that is killed, and for ever if it hangs."""
    for line in sys.stdin:
        lines.put(line)
    os._exit(0)


if __name__ == "__main__":
    main()
