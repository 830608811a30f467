"""Compiles the planner's inner loops with numba, once per installation."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Every fast-math liberty except the assumption that nothing is infinite or NaN: failure must stay detectable.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"arcp", "contract", "nsz", "reassoc"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}

_uncached: list[str] = []


def kernel(function: FunctionT) -> FunctionT:
    """A compiled function that Python calls. Numba caches it beside the source, or else in the user's cache."""
    try:
        return cast(FunctionT, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        _uncached.append(function.__name__)
        return cast(FunctionT, numba.njit(**_OPTIONS)(function))


def helper(function: FunctionT) -> FunctionT:
    """A compiled function that only kernels call. It is cached as a part of them."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(FunctionT, numba.njit(**options)(function))


class _Notice(event.Listener):
    given = False

    def on_start(self, event: object) -> None:
        if not self.given:
            self.given = True
            outlook = "later runs use the cached code"
            if _uncached:
                outlook = "to do so only once, set NUMBA_CACHE_DIR to a writable folder"
            logging.getLogger(__name__).warning("compiling the planner; %s", outlook)

    def on_end(self, event: object) -> None:
        pass


def announcing_compilation(work: Callable[[], object]) -> None:
    """Do some work, and log one warning if it makes numba compile."""
    with event.install_listener("numba:compile", _Notice()):
        work()
