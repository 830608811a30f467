"""The temporary areas that the dispatcher has ordered, and what ETCS and ATO are told of each."""

from dataclasses import replace

from rail_model import orders
from rail_model.forces import Adhesion
from rail_model.messages.trackside import SlipperyArea, SpeedRestriction
from rail_model.messages.traffic import Constraint, ConstraintKind
from tms_stub.refusal import RefusalError

SLIPPERY = (Adhesion.LOW, Adhesion.VERY_LOW, Adhesion.EXTREMELY_LOW)

EtcsArea = SpeedRestriction | SlipperyArea


class Areas:
    """Each method returns the messages for the RBC."""

    def __init__(self) -> None:
        self.restrictions: dict[str, orders.RestrictSpeed] = {}
        """Those of ETCS."""
        self._in_force: dict[str, EtcsArea | None] = {}

    def impose(self, order: orders.AreaOrder) -> list[EtcsArea]:
        before, now = self._in_force.get(order.id), _for_etcs(order)
        self._in_force[order.id] = now
        self.restrictions.pop(order.id, None)
        if isinstance(order, orders.RestrictSpeed) and not order.ato_only:
            self.restrictions[order.id] = order
        # The RBC replaces an area of the same kind by itself, with no moment in which there is none.
        outdated = [_lifted(before)] if before and type(before) is not type(now) else []
        return [now, *outdated] if now else outdated

    def lift(self, name: str) -> list[EtcsArea]:
        if name not in self._in_force:
            raise RefusalError(f"no area {name!r} is in force; there are {', '.join(self._in_force) or 'none'}")
        area = self._in_force.pop(name)
        self.restrictions.pop(name, None)
        return [_lifted(area)] if area else []


def for_ato(order: orders.AreaOrder) -> Constraint:
    """Every ETCS restriction is one for ATO too (SUBSET-125 6.4.2.13)."""
    area = Constraint(order.id, ConstraintKind.ATO_INHIBITED, order.start, order.end)
    match order:
        case orders.RestrictSpeed():
            return replace(area, kind=ConstraintKind.SPEED, limit=order.speed)
        case orders.SetAdhesion():
            return replace(area, kind=ConstraintKind.ADHESION, adhesion=order.category)
        case orders.LimitCurrent():
            return replace(area, kind=ConstraintKind.CURRENT, limit=order.current)
        case orders.InhibitDas():
            return replace(area, kind=ConstraintKind.DAS_INHIBITED)
    return area


def _for_etcs(order: orders.AreaOrder) -> EtcsArea | None:
    match order:
        case orders.RestrictSpeed(ato_only=False):
            return SpeedRestriction(order.id, order.start, order.end, order.speed)
        case orders.SetAdhesion(ato_only=False) if order.category in SLIPPERY:
            return SlipperyArea(order.id, order.start, order.end, slippery=True)
    return None


def _lifted(area: EtcsArea) -> EtcsArea:
    return replace(area, speed=None) if isinstance(area, SpeedRestriction) else replace(area, slippery=False)
