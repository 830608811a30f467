"""Copies of an actor in the middle of a run, quick to make again and again."""

import io
import pickle
from types import CellType, CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

from protocol import Codec
from protocol.declare import Node
from rail_model.actor import Actor
from rail_model.base import Model


class _Shared(NamedTuple):
    """What a closure has in common with its copies."""

    code: CodeType
    namespace: dict[str, Any]


_UNCHANGING = frozenset({Node, Model, type, ModuleType, MappingProxyType, _Shared})


class Snapshot:
    """Unlike `copy.deepcopy`, it copies closures, so that no copy calls back into the original."""

    def __init__(self, actor: Actor) -> None:
        file = io.BytesIO()
        pickler = _Pickler(file)
        pickler.dump(actor)
        self._pickled, self._shared = file.getvalue(), pickler.shared

    def restore(self) -> Actor:
        unpickler = _Unpickler(io.BytesIO(self._pickled))
        unpickler.shared = self._shared
        actor: Actor = unpickler.load()
        return actor


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[object] = []

    def persistent_id(self, obj: object) -> int | None:
        """What cannot change is shared among the copies. A subclass of Codec may keep the state of a session."""
        kind = type(obj)
        is_plain_function = isinstance(obj, FunctionType) and not obj.__closure__
        if not (is_plain_function or kind in (object, Codec) or not _UNCHANGING.isdisjoint(kind.__mro__)):
            return None
        self.shared.append(obj)
        return len(self.shared) - 1

    def reducer_override(self, obj: object) -> Any:
        if isinstance(obj, FunctionType):
            return _closure, (
                _Shared(obj.__code__, obj.__globals__),
                obj.__closure__,
                obj.__defaults__,
                obj.__kwdefaults__,
            )
        if isinstance(obj, CellType):
            # Its contents come later, as they often hold the closure itself.
            return CellType, (), (obj.cell_contents,), None, None, _fill
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    shared: list[object]

    def persistent_load(self, pid: int) -> object:
        return self.shared[pid]


def _closure(shared: _Shared, cells: tuple[CellType, ...], defaults: Any, keywords: Any) -> FunctionType:
    function = FunctionType(shared.code, shared.namespace, None, defaults, cells)
    function.__kwdefaults__ = keywords
    return function


def _fill(cell: CellType, contents: tuple[object]) -> None:
    (cell.cell_contents,) = contents
