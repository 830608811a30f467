"""Which train uses each section first.

The day is rehearsed with trains that jump from marker to marker in the order of their planned times. If every train
gets home, the order in which they took each section is free of deadlock, however late any of them runs afterwards:
the earliest move of the rehearsal that has not happened yet is always possible.

A timetable that would jam, say with a meet between two loops, is rehearsed again with caution. A move is then put off
unless all trains can still reach *shelter*, a place that no oncoming train has yet to pass.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from rail_model.infrastructure import Direction
from tms_stub.course import Course


class Runner:
    """A train in the rehearsal. Move n takes leg n, and one more move takes the train off the line."""

    def __init__(self, course: Course, times: list[int], length: float, moves_made: int) -> None:
        self.course = course
        self.times = times
        """When each move is planned."""
        self.moves_made = moves_made
        gone = course.legs[-1].reach
        behind_marker = course.path.network.ato.eoa_offset + length
        standing = ((course.cleared(leg.end - behind_marker), leg.reach) for leg in course.legs)
        self.windows = [(0, 0), *standing, (gone, gone)]
        """The range of its sections that the train holds after so many moves."""

    def holds(self, moves: int) -> list[str]:
        return self.course.sections[slice(*self.windows[moves])]

    def takes(self, move: int) -> list[str]:
        return self.course.sections[self.windows[move][1] : self.windows[move + 1][1]]

    def frees(self, move: int) -> list[str]:
        return self.course.sections[self.windows[move][0] : self.windows[move + 1][0]]


class Move(NamedTuple):
    train: str
    number: int


class Sequence:
    """The outcome of a rehearsal. `users` lists the trains that are yet to take each section, in their order."""

    def __init__(self, runners: Mapping[str, Runner], moves: list[Move]) -> None:
        self.users: dict[str, list[str]] = defaultdict(list)
        self._turns = {move: turn for turn, move in enumerate(moves)}
        self._taken_over: dict[tuple[str, str], int] = {}
        latest = {section: train for train, runner in runners.items() for section in runner.holds(runner.moves_made)}
        for turn, (train, number) in enumerate(moves):
            for section in runners[train].takes(number):
                if section in latest:
                    self._taken_over[latest[section], section] = turn
                latest[section] = train
                self.users[section].append(train)

    def suits(self, train: str, runner: Runner) -> bool:
        """Whether a train that is longer than was assumed still frees each section before the next one takes it."""
        return all(
            self._turns.get(Move(train, move), -1) < self._taken_over.get((train, section), math.inf)
            for move in range(len(runner.times))
            for section in runner.frees(move)
        )


def find_sequence(runners: Mapping[str, Runner]) -> Sequence | None:
    """None if no way was found to get every train home."""
    for cautious in (False, True):
        if (moves := _Rehearsal(runners, cautious).play()) is not None:
            return Sequence(runners, moves)
    return None


class _Board:
    """Where the trains stand: `made` counts the moves of those that are on the line."""

    def __init__(self, runners: Mapping[str, Runner], made: Mapping[str, int]) -> None:
        self.runners = runners
        self.made = dict(made)
        self._holder = {section: train for train, moves in made.items() for section in runners[train].holds(moves)}

    def blocker(self, train: str, move: int) -> str | None:
        return next((self._holder[s] for s in self.runners[train].takes(move) if s in self._holder), None)

    def advance(self, train: str) -> Move:
        runner, move = self.runners[train], self.made.get(train, 0)
        self._holder.update(dict.fromkeys(runner.takes(move), train))
        for section in runner.frees(move):
            if self._holder.get(section) == train:
                del self._holder[section]
        self.made[train] = move + 1
        if move + 1 == len(runner.times):
            del self.made[train]
        return Move(train, move)

    def way_to_shelter(self, first: str | None = None) -> list[Move] | None:
        """Moves that bring all trains into shelter, after one by the train `first`. The board stays as it is.

        From there the foremost train of either direction has a free line, so all can get home.
        """
        trial = _Board(self.runners, self.made)
        moves = [] if first is None else [trial.advance(first)]
        while exposed := [train for train, made in trial.made.items() if trial._is_exposed(train, made)]:
            dashes = ((train, trial._moves_to_shelter(train)) for train in (*exposed, *trial.made))
            train, count = next((dash for dash in dashes if dash[1]), ("", 0))
            if not count:
                return None
            moves += [trial.advance(train) for _ in range(count)]
        return moves

    def _moves_to_shelter(self, train: str) -> int:
        """To the next one, or off the line. 0 if the way is not free."""
        made = move = self.made[train]
        while self.blocker(train, move) is None:
            move += 1
            if not self._is_exposed(train, move):
                return move - made
        return 0

    def _is_exposed(self, train: str, moves: int) -> bool:
        runner = self.runners[train]
        held = runner.holds(moves)
        for other, made in self.made.items():
            course, (first, _) = self.runners[other].course, self.runners[other].windows[made]
            if course.meets(runner.course) and any(
                first <= course.index.get(s, -1) < course.legs[-1].reach for s in held
            ):
                return True
        return False


class _Rehearsal:
    def __init__(self, runners: Mapping[str, Runner], cautious: bool) -> None:
        self._runners = runners
        self._cautious = cautious
        self._board = _Board(runners, {train: r.moves_made for train, r in runners.items() if r.moves_made})
        self._appearances = dict(_earliest_appearances(runners)) if cautious else {}
        self._next = {train: runner.moves_made for train, runner in runners.items()}
        """The next move of each train that is not home yet."""
        self._ready: list[tuple[float, str]] = []
        self._waiting_for: dict[str | None, list[str]] = defaultdict(list)
        """By the train in their way, or None for those that caution holds back."""
        self._moves: list[Move] = []

    def play(self) -> list[Move] | None:
        while self._next:
            self._ready = [self._entry(train) for train in self._next]
            heapify(self._ready)
            self._waiting_for.clear()
            while self._ready:
                train = heappop(self._ready)[1]
                if not self._cautious and self._appears_head_on(train):
                    return None
                self._try(train)
            if self._next:
                # Each single move looks unsafe, but the moves that showed this position to be safe still work.
                escape = self._board.way_to_shelter() if self._cautious else None
                if not escape:
                    return None
                for train, _ in escape:
                    self._make(train)
        return self._moves

    def _appears_head_on(self, train: str) -> bool:
        blocker = self._board.blocker(train, 0) if self._next[train] == 0 else None
        return blocker is not None and self._runners[train].course.meets(self._runners[blocker].course)

    def _try(self, train: str) -> None:
        if blocker := self._board.blocker(train, self._next[train]):
            self._waiting_for[blocker].append(train)
        elif self._cautious and self._board.way_to_shelter(train) is None:
            self._waiting_for[None].append(train)
        else:
            self._make(train)
            for woken in (train, *self._waiting_for.pop(train, ()), *self._waiting_for.pop(None, ())):
                if woken in self._next:
                    heappush(self._ready, self._entry(woken))

    def _make(self, train: str) -> None:
        self._moves.append(self._board.advance(train))
        self._next[train] += 1
        if self._next[train] == len(self._runners[train].times):
            del self._next[train]

    def _entry(self, train: str) -> tuple[float, str]:
        move = self._next[train]
        planned = self._runners[train].times[move]
        return (planned if move else self._appearances.get(train, planned)), train


class _Use(NamedTuple):
    """A train's planned use of a section, as seen by one that is to appear there."""

    counts_from: int
    freed: int
    train: str
    is_oncoming: bool


def _earliest_appearances(runners: Mapping[str, Runner]) -> Iterator[tuple[str, float]]:
    """Nothing can keep a train from appearing, so caution counts on it as soon as its first leg is planned free.

    A train of its own direction comes before it if it is there first, an oncoming one only if it is gone by then.
    """
    uses: dict[tuple[str, Direction], list[_Use]] = defaultdict(list)
    for train, runner in runners.items():
        direction = runner.course.path.direction
        taken = {section: time for move, time in enumerate(runner.times) for section in runner.takes(move)}
        for move, freed in enumerate(runner.times):
            for section in runner.frees(move):
                uses[section, direction].append(_Use(taken[section], freed, train, is_oncoming=False))
                uses[section, direction.opposite].append(_Use(freed, freed, train, is_oncoming=True))
    for found in uses.values():
        found.sort()
    for train, runner in runners.items():
        departure = runner.times[0]
        lists = (uses[section, runner.course.path.direction] for section in runner.takes(0))
        split = [(found, bisect_left(found, departure, key=lambda use: use.counts_from)) for found in lists]
        # Only the neighbours in time matter: the train itself and one more after it, and two before it.
        too_late = {use.train for found, place in split for use in found[place : place + 2] if use.is_oncoming}
        before = (use for found, place in split for use in found[max(place - 2, 0) : place])
        yield train, min(max((use.freed for use in before if use.train not in too_late), default=-math.inf), departure)
