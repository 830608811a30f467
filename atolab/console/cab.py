"""What a driver's display shows, read from the packets between the ETCS and ATO on-boards (SUBSET-130 6.2)."""

from typing import NamedTuple

from atolab.console.layout import Json
from atolab.trace import PacketRecord
from protocol import PacketError, Value, codec
from protocol.common import Mode
from protocol.declare import Variable
from protocol.ss130 import codes
from protocol.ss130 import variables as v
from protocol.ss130.codes import PacketNumber
from rail_model.actor import Interface
from rail_model.messages.driver import Display
from rail_model.network import Network
from remote_driving.display import words

_SHOWN = (PacketNumber.DMI, PacketNumber.STATIC, PacketNumber.DYNAMIC)


class Fix(NamedTuple):
    """What the ETCS on-board believes, in chainage."""

    front: float
    speed: float
    authority_end: float | None


class Cab:
    """It keeps the latest packets, and decodes them only when somebody looks."""

    def __init__(self) -> None:
        self._latest: dict[int, PacketRecord] = {}

    def hear(self, record: PacketRecord) -> None:
        if record.data and record.data[0] in _SHOWN and not record.lost:
            self._latest[record.data[0]] = record

    def view(self, time_ms: int, display: Display | None) -> Json:
        """`display` is what our own ETCS shows its driver. SUBSET-130 has no target, and no speeds in SR."""
        dynamic, indications = self._fresh(PacketNumber.DYNAMIC, time_ms), self._fresh(PacketNumber.DMI, time_ms)
        view: Json = {"ato": indications and _indications(indications)}
        if dynamic:
            view |= {
                "mode": Mode(dynamic["M_MODE"]).name,
                "speed": _si(dynamic, v.V_EST),
                "slippery": not dynamic["M_ADHESION_DRIVER"],
            }
            if "V_PERMITTED" in dynamic:
                view |= self._supervision(dynamic, time_ms)
        if display:
            view |= {
                "mode": display.mode,
                "prompt": display.prompt,
                "crossing": display.crossing,
                "permitted": display.permitted_speed,
                "intervention": display.intervention_speed,
                "release": display.release_speed,
                "target_speed": display.target_speed,
                "target_distance": display.target_distance,
            }
            if display.ato_status is None:  # the selector is at stand-by
                view["ato"] = None
        return view

    def fix(self, time_ms: int, network: Network, sign: int) -> Fix | None:
        """For a train that faces up the line if `sign` is 1, and down if it is -1."""
        if (dynamic := self._fresh(PacketNumber.DYNAMIC, time_ms)) is None:
            return None
        balise = codes.BaliseIdentity.from_wire(dynamic["NID_REFBALISE"])
        behind = self._ahead(dynamic, time_ms, dynamic["N_LOC_REFBALISE"])
        if balise is None or behind is None or balise.nid_c != network.nid_c:
            return None
        places = next((group.positions for group in network.balise_groups if group.id == balise.nid_bg), [])
        if balise.n_pig >= len(places):
            return None
        front = places[balise.n_pig] - sign * behind
        end = self._ahead(dynamic, time_ms, dynamic.get("N_LOC_EOALOA", codes.NO_INT32))
        return Fix(front, _si(dynamic, v.V_EST) or 0.0, None if end is None else front + sign * end)

    def _supervision(self, dynamic: Value, time_ms: int) -> Json:
        def steps(entries: str, place: str, variable: Variable) -> list[tuple[float | None, float | None]]:
            changes = ((self._ahead(dynamic, time_ms, e[place]), _si(e, variable)) for e in dynamic[entries])
            return [(0.0, _si(dynamic, variable)), *changes]

        gradients = steps("gradients", "N_LOC_GRADCHANGE", v.A_GRADIENT)
        return {
            "permitted": _si(dynamic, v.V_PERMITTED),
            "release": _si(dynamic, v.V_RELEASE_ATO),
            "authority": self._ahead(dynamic, time_ms, dynamic["N_LOC_EOALOA"]),
            "speeds": steps("mrsp", "N_LOC_MRSP", v.V_MRSP),
            "gradients": gradients,
        }

    def _ahead(self, dynamic: Value, time_ms: int, counter: int) -> float | None:
        """From the front. A place is given as the count at which the antenna is there."""
        if counter == codes.NO_INT32:
            return None
        static = self._fresh(PacketNumber.STATIC, time_ms)
        sense = -1 if dynamic["Q_RC"] == codes.CounterSense.DECREASES else 1
        antenna = v.D_ANTENNA.to_si(static["D_ANTENNA"]) if static else 0.0
        return sense * (v.N_LOC_REF.to_si(counter) - v.N_LOC_REF.to_si(dynamic["N_LOC_REF"])) - antenna

    def _fresh(self, number: PacketNumber, time_ms: int) -> Value | None:
        """Nothing is shown from a packet that is older than its time-out (table 2)."""
        record = self._latest.get(number)
        if record is None or time_ms - record.time_ms > 1000 * codes.TIMEOUT_S[number]:
            return None
        try:
            return codec(Interface.SS130.value).decode(record.data)
        except PacketError:
            return None


def _indications(packet: Value) -> Json:
    """SUBSET-125 8.2. A failure is shown alone (8.2.1.6)."""
    status = codes.AtoStatus(packet["M_ATOSTATUS"])
    shown: Json = {"status": words(status), "warning": bool(packet["Q_WARNINGSOUND"])}
    if status is codes.AtoStatus.FAILURE:
        return shown
    dwell = packet["Q_DWELLTIME_INFO"]
    return shown | {
        "accuracy": words(codes.StopAccuracy(packet["Q_STOPACCURACY"])),
        "dwell": _si(packet, v.T_DWELLTIME) if dwell == codes.DwellInfo.REMAINING_TIME else None,
        "hold": dwell == codes.DwellInfo.TRAIN_HOLD,
        "doors": words(codes.DoorInfo(packet["Q_DOORINFO"])),
        "skip": words(codes.SkipInfo(packet["Q_SKIPSTP"])),
        "stops": [v.D_STPDISTANCE.to_si(stop["D_STPDISTANCE"]) for stop in packet["stops"]],
        "next_stop": packet["X_TEXT_STP"],
        "arrival": _si(packet, v.T_NEXT_STP_ARRIVAL_TIME),
        "advice_speed": _si(packet, v.V_TAS),
        "coasting": bool(packet["Q_COASTING"]),
        "advice_change": _si(packet, v.D_NEXTADVICE),
    }


def _si(packet: Value, variable: Variable) -> float | None:
    return variable.to_si_or_none(packet[variable.name])
