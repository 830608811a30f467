"""Who resets a device between cases and gives it its timetable: a lab's command, or a person."""

import asyncio
import json
import os
import shlex
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple, Protocol

from atolab.conformance.runner import UnsupportedError
from atolab.errors import InputError
from atolab.terminal import note

UNSUPPORTED_STATUS = 77
"""As automake has it for a test that is skipped."""
LONGEST_HOOK_S = 600
_STANDARD_ERROR = 2


class Briefing(NamedTuple):
    """What a device must know of a case. A hook finds each in its environment, as ATOLAB_CASE and so on."""

    case: str
    role: str
    scenario: str
    """The path of a scenario file in JSON, without events."""
    train: str
    start: str
    """When the case begins, in UTC and ISO 8601."""
    departure: str
    """The timetable's first, in its local time."""
    pace: str
    """Empty on the wall clock."""


class Operator(Protocol):
    passes_on_events: bool

    async def reset(self, briefing: Briefing) -> None:
        """Return when the device is as after power-on, and has its timetable."""

    async def tell(self, briefing: Briefing, event: Mapping[str, object]) -> None:
        """Pass on an action of the scenario."""


class Hook:
    """A command that is run without a shell, so nothing in a case can become part of it."""

    passes_on_events = True

    def __init__(self, command: str) -> None:
        try:
            self._words = shlex.split(command)
        except ValueError as error:
            raise InputError(f"--hook {command}: {error}") from None
        if not self._words or shutil.which(self._words[0]) is None:
            raise InputError(f"--hook {command}: no such program, or it is not executable")

    async def reset(self, briefing: Briefing) -> None:
        await self._run("reset", briefing._asdict())

    async def tell(self, briefing: Briefing, event: Mapping[str, object]) -> None:
        await self._run("event", {**briefing._asdict(), "event": json.dumps(event)}, f" {event['action']}")

    async def _run(self, step: str, facts: Mapping[str, str], detail: str = "") -> None:
        environment = os.environ | {f"ATOLAB_{key.upper()}": text for key, text in {**facts, "step": step}.items()}
        process = await asyncio.create_subprocess_exec(
            *self._words, env=environment, stdin=asyncio.subprocess.DEVNULL, stdout=_STANDARD_ERROR
        )
        try:
            status = await asyncio.wait_for(process.wait(), LONGEST_HOOK_S)
        except TimeoutError:
            raise InputError(f"the hook has not finished the {step}{detail} within {LONGEST_HOOK_S} s") from None
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()
        if status == UNSUPPORTED_STATUS:
            raise UnsupportedError(f"the hook declines the {step}{detail}")
        if status:
            raise InputError(f"the hook ended the {step}{detail} with status {status}")


class Prompt:
    passes_on_events = False

    async def reset(self, briefing: Briefing) -> None:
        """It blocks, as nothing else goes on meanwhile."""
        note(f"{briefing.case}: reset the {briefing.role}, and set it up for {briefing.scenario}")
        if briefing.pace:
            note(f"Start its clock at {briefing.start} with pace {briefing.pace} as you press Enter, or type skip:")
        else:
            note(f"Press Enter before {briefing.start}, when the case begins, or type skip:")
        if not (answer := sys.stdin.readline()):
            raise InputError("nobody answers the prompt; --hook resets the device by a command")
        if answer.strip().lower() == "skip":
            raise UnsupportedError("the operator has skipped it")

    async def tell(self, briefing: Briefing, event: Mapping[str, object]) -> None:
        raise UnsupportedError("a person cannot pass an event on in time")
