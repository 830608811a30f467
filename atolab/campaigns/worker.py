"""A worker process: it answers each run on its input with a result, and ends with its input."""

import json
import os
import sys
from contextlib import redirect_stdout

from atolab.campaigns.plan import Result, Run, Subject
from atolab.campaigns.subjects import perform
from atolab.errors import InputError


def main() -> None:
    for line in sys.stdin:
        question = json.loads(line)
        try:
            with redirect_stdout(sys.stderr):
                result = perform(Run(**{**question, "subject": Subject(**question["subject"])}))
        except Exception as error:
            result = Result(verdict="error", reason=str(error) if isinstance(error, InputError) else repr(error))
        try:
            print(result.model_dump_json(), flush=True)
        except BrokenPipeError:
            os._exit(1)  # the campaign was killed


if __name__ == "__main__":
    main()
