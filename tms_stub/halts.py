"""What driverless trains report of their grade and their halts, and the dispatcher's leave to continue."""

from rail_model.actor import Actor
from rail_model.duties import DUTIES, Party
from rail_model.messages.traffic import AutomationStatus, Continue, Halt
from tms_stub.refusal import RefusalError


class Halts:
    def __init__(self, tms: Actor) -> None:
        self._tms = tms
        self._latest: dict[str, AutomationStatus] = {}
        self._leaves: dict[str, Continue] = {}

    def hear(self, status: AutomationStatus) -> Continue | None:
        """Returns a leave that the train has not received, to be sent again."""
        train, halt, before = status.train, status.halt, self._latest.get(status.train)
        self._latest[train] = status
        if before is None or before.grade != status.grade:
            self._tms.report("train_grade", train=train, grade=status.grade)
        if _gist(halt) != _gist(before.halt if before else None):
            details = {"object": halt.object, "position": halt.position, "waiting": halt.waiting} if halt else {}
            self._tms.report("train_halt", train=train, cause=halt.cause if halt else None, **details)
        if not (halt and halt.waiting and self._leaves.get(train) == Continue(train, halt.number)):
            self._leaves.pop(train, None)
        return self._leaves.get(train)

    def let_continue(self, train: str) -> Continue:
        """It holds for the halt that the dispatcher knows of, and for no later one."""
        status = self._latest.get(train)
        if status is None or status.halt is None or not status.halt.waiting:
            raise RefusalError(f"train {train} has not reported that it waits for leave to continue")
        if (owner := DUTIES[status.grade].disruption) is not Party.DISPATCHER:
            raise RefusalError(f"train {train} runs at GoA{status.grade}, where that is for the {owner} to decide")
        self._leaves[train] = Continue(train, status.halt.number)
        return self._leaves[train]

    def forget(self, train: str) -> None:
        self._latest.pop(train, None)
        self._leaves.pop(train, None)


def _gist(halt: Halt | None) -> tuple[str, bool, int] | None:
    return (halt.cause, halt.waiting, halt.number) if halt else None
