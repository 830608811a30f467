"""Cuts a failing case down: first to the inputs that matter, then each of those to its simplest form."""

from collections.abc import Iterator
from typing import Generic

from atolab.fuzzing.cases import Case, Failure, Finding, Input, SettingT, Target
from atolab.fuzzing.grammar import Grammar
from atolab.fuzzing.mutation import encoded, lists_in

MOST_ATTEMPTS = 600
MOST_HANGS = 12
"""Each attempt that hangs again takes the whole time limit."""


def shrink(target: Target[SettingT], finding: Finding[SettingT]) -> None:
    """Give the finding ever smaller cases with the same symptom. If this is interrupted, it has the best so far."""
    search = _Search(target, finding)
    search.drop_inputs()
    for index in range(len(finding.case.inputs)):
        search.simplify(index)


def simpler_bytes(data: bytes) -> Iterator[bytes]:
    """Knowing nothing of the layout."""
    size = len(data)
    while size:
        yield data[: len(data) - size]
        size //= 2


def simpler_packets(grammar: Grammar, data: bytes) -> Iterator[bytes]:
    """With fewer entries in a list, cut short, or with the lowest legal value in a field. A right CRC stays right."""
    specimen = grammar.specimen(data)
    value = grammar.codec.explain(data).value or {}
    for entries in list(lists_in(value)):
        whole = entries.copy()
        for kept in _with_gaps(len(whole)):
            entries[:] = [whole[index] for index in kept]
            if (shorter := encoded(specimen, value)) is not None:
                yield shorter
        entries[:] = whole
    sealed = grammar.with_crc if grammar.with_crc(data) == data else bytes
    for shorter in simpler_bytes(data):
        yield from (shorter, grammar.resized(shorter))
    for slot in specimen.values:
        plainest = 0 if slot.variable.is_legal(0) else slot.variable.legal[0][0]
        yield sealed(slot.write(data, plainest))


def _with_gaps(length: int) -> Iterator[list[int]]:
    """The indices of a list without all of it, without each half, each quarter, and so on."""
    size = length
    while size:
        for start in range(0, length, size):
            yield [*range(start), *range(start + size, length)]
        size = (size + 1) // 2 if size > 1 else 0


class _Search(Generic[SettingT]):
    def __init__(self, target: Target[SettingT], finding: Finding[SettingT]) -> None:
        self._finding = finding
        self._target = target
        self._tried = {tuple(finding.case.inputs)}
        self._hangs = 0

    def drop_inputs(self) -> None:
        while True:
            inputs = self._finding.case.inputs
            if not any(kept and self._keeps([inputs[index] for index in kept]) for kept in _with_gaps(len(inputs))):
                return

    def simplify(self, index: int) -> None:
        while True:
            setting, inputs = self._finding.case
            given = inputs[index]
            shorter = (data for data in self._target.simpler(setting, given.data) if len(data) <= len(given.data))
            candidates = ([*inputs[:index], given._replace(data=data), *inputs[index + 1 :]] for data in shorter)
            if self._is_spent or not any(map(self._keeps, candidates)):
                return

    @property
    def _is_spent(self) -> bool:
        return len(self._tried) > MOST_ATTEMPTS or self._hangs >= MOST_HANGS

    def _keeps(self, inputs: list[Input]) -> bool:
        """Whether these inputs keep the symptom, and so have become the case."""
        if self._is_spent or tuple(inputs) in self._tried:
            return False
        self._tried.add(tuple(inputs))
        case = Case(self._finding.case.setting, inputs)
        if (symptom := self._target.check(case)) is None:
            return False
        self._hangs += symptom.failure is Failure.HANG
        if not symptom.is_like(self._finding.symptom):
            return False
        self._finding.case, self._finding.symptom = case, symptom
        return True
