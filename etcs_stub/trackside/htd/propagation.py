"""How far "unknown" spreads when a propagation timer expires (4.2 and 4.3)."""

from collections.abc import Collection
from typing import NamedTuple

from etcs_stub.trackside.htd.layout import Cell
from etcs_stub.trackside.htd.table import UNKNOWN, Picture
from etcs_stub.trackside.htd.trains import TrackedTrain
from rail_model.htd import PropagationTimer
from rail_model.infrastructure import Direction


class Spread(NamedTuple):
    reached: dict[str, dict[str, None]]
    """By rule, in the order in which they were reached."""
    caught_up: list[TrackedTrain]


def spread(picture: Picture, timer: PropagationTimer, origin: Collection[str], ways: Collection[Direction]) -> Spread:
    """From the origin and over both legs of points, up to a free TTD, a connected train or the area's end."""
    layout, found = picture.layout, Spread({}, [])
    home = layout.ttd_of[next(iter(origin))]
    cells = (cell for section in origin for cell in layout.cells_of[section])
    pending: list[tuple[Cell, bool]] = [(cell, True) for cell in cells if cell.direction in ways]
    visited = {cell for cell, _ in pending}
    while pending:
        cell, is_doubtful = pending.pop()
        for following in cell.ahead:
            vss = following.section
            if following in visited or vss not in picture.states or not picture.is_detected(vss):
                continue
            if trains := picture.located[vss]:
                found.caught_up.extend(one for one in trains if is_doubtful and one.head.direction is cell.direction)
            elif following.ttd == home or timer != "integrity_loss_propagation":
                label = _label(timer, is_home=following.ttd == home)
                is_spared = label == "#1D" and bool(picture.holders(vss))
                if not is_spared:
                    found.reached.setdefault(label, {})[vss] = None
                visited.add(following)
                pending.append((following, not is_spared or picture.states[vss] is UNKNOWN))
    return found


def _label(timer: PropagationTimer, *, is_home: bool) -> str:
    if timer == "disconnect_propagation":
        return "#1C" if is_home else "#1D"
    return "#1E" if timer == "integrity_loss_propagation" else "#1F"
