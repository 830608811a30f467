"""The fixed telegrams of a line's balises (SUBSET-026 8.4.2)."""

from collections.abc import Iterator
from typing import Final

from etcs_stub.trackside.levels import Levels, session_order
from protocol import Value, codec, etcs
from rail_model.actor import Interface
from rail_model.engineering import AT_BORDER
from rail_model.infrastructure import BaliseGroup, Direction
from rail_model.network import Network

SYSTEM_VERSION: Final = "3.0"
_FITS_EVERY_MESSAGE: Final = 255


def program_balises(network: Network) -> dict[int, list[bytes]]:
    """The encoded telegrams of each group, by its id and in the order of N_PIG.

    Most groups give their identity alone. Those at and before the border of a class B area also give its orders.
    """
    telegrams = codec(Interface.BALISE)
    levels = {direction: Levels(network, direction) for direction in Direction}
    programmed = {}
    for group in network.balise_groups:
        orders = [packet for way in Direction for packet in _level_orders(network, levels[way], group, way)]
        programmed[group.id] = [
            telegrams.encode(_telegram(network, group, n_pig, [] if n_pig else orders))
            for n_pig in range(group.balises)
        ]
    return programmed


def q_dir(group: BaliseGroup, direction: Direction) -> etcs.Direction:
    """How a direction of the line is called in the co-ordinate system of a group (3.6.3.1)."""
    return etcs.Direction.NOMINAL if direction is group.direction else etcs.Direction.REVERSE


def _telegram(network: Network, group: BaliseGroup, n_pig: int, packets: list[Value]) -> Value:
    return {
        "M_VERSION": etcs.version_number(SYSTEM_VERSION),
        "N_PIG": n_pig,
        "N_TOTAL": group.balises - 1,
        "M_DUP": 0,
        "M_MCOUNT": _FITS_EVERY_MESSAGE,
        "NID_C": network.nid_c,
        "NID_BG": group.id,
        "Q_LINK": 1,
        "packets": packets,
    }


def _level_orders(network: Network, levels: Levels, group: BaliseGroup, direction: Direction) -> Iterator[Value]:
    position, valid_for = direction.sign * group.position, q_dir(group, direction)
    border = levels.approached_border(position - AT_BORDER - 1e-6)
    if border is None:
        return
    at_border = border.position - position <= AT_BORDER
    if at_border or levels.ntc_at(position) is not None:  # in level 2 the RBC announces, as it knows the route
        yield levels.order(valid_for, border.ntc, None if at_border else border.position - position)
    if border.ntc is None:
        yield session_order(network, valid_for, establish=True)
