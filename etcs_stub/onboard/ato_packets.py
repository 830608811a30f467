"""What the ATO on-board is told: SUBSET-130 packets 5, 6 and 11. Clause numbers here are of SUBSET-125."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Final

from etcs_stub.onboard.balises import BaliseReader
from etcs_stub.onboard.locating import FAR
from etcs_stub.onboard.modes import UNDER_AUTHORITY
from etcs_stub.onboard.monitoring import Monitor
from etcs_stub.onboard.plan import Plan
from etcs_stub.onboard.state import State
from protocol import Value, ss130
from protocol.etcs import split_lrbg
from protocol.ss130 import NO_INT16, NO_INT32, NO_UINT8, NO_UINT16, NO_UINT32, BaliseIdentity, Direction
from protocol.ss130 import variables as v
from rail_model.brake_data import LambdaBrakes
from rail_model.braking import SpeedSteps
from rail_model.profile import StepProfile
from rail_model.track_description import merged

_MOST_LINKS: Final = 30
_ROTATING_MASS_UNKNOWN: Final = 16
_FASTEST: Final = 16667


def counter(odometer: float) -> int:
    """The position counter wraps, and never takes its highest value (10.2.5.10, 10.2.5.11)."""
    count = (round(odometer * 100) + (1 << 31)) % (1 << 32) - (1 << 31)
    return count if count < NO_INT32 else NO_INT32 - 1


def _speed(speed: float) -> int:
    """Down to a whole cm/s."""
    return min(int(speed * 100 + 1e-6), _FASTEST)


def static_packet(state: State, engine: int) -> Value:
    train, brakes = state.train, state.train.brakes
    operational = state.driver_id is not None and state.running_number is not None
    packet: Value = {
        "Q_TRAIN_DATA_VALID": int(state.train_data_valid),
        "Q_OPERATIONAL_DATA_VALID": int(operational),
        "NID_ENGINE": engine,
        "NID_ANTENNA": 0,
        "D_ANTENNA": v.D_ANTENNA.from_si(train.antenna),
        "antennas": [],
    }
    if state.train_data_valid:
        is_lambda, rotating = isinstance(brakes, LambdaBrakes), brakes.rotating_mass
        packet.update(
            train.variables,
            M_NOM_ROT_MASS=_ROTATING_MASS_UNKNOWN if rotating is None else min(round(100 * rotating), 15),
            M_BRAKE_PERCENTAGE_ATO=int(brakes.brake_percentage) if isinstance(brakes, LambdaBrakes) else NO_UINT8,
            M_BRAKE_POSITION_ATO=ss130.BrakePosition[brakes.position.name],
            Q_INDEX_GAMMA_CONF=NO_UINT8 if is_lambda else 0,
        )
    if operational:
        packet.update(NID_OPERATIONAL=ss130.train_number_to_wire(state.running_number or ""), DRIVER_ID=state.driver_id)
    return packet


class Table:
    """A profile as packet 6 lists it: the value at the train, then the changes ahead."""

    def __init__(self, keys: tuple[str, str], steps: list[tuple[float, int]], closing: tuple[float, int]) -> None:
        self._keys = keys
        self._steps = [*steps, closing]
        self._starts = [start for start, _ in steps]
        self._entries: list[Value] = []

    def refer(self, offset: float) -> None:
        place, value = self._keys
        self._entries = [{place: counter(start - offset), value: raw} for start, raw in self._steps]

    def from_(self, position: float) -> tuple[int, list[Value]]:
        ahead = bisect_right(self._starts, position, 1)
        return self._steps[ahead - 1][1], self._entries[ahead:]


class DynamicPackets:
    """Builds packets 6 and 11, keeping what only a new plan or a balise changes."""

    def __init__(self, state: State, monitor: Monitor, reader: BaliseReader) -> None:
        self._state = state
        self._monitor = monitor
        self._reader = reader
        self._started_ms = state.now_ms
        self._plan: Plan | None = None
        self._tables: tuple[Table, Table, Table] | None = None
        self._brake_models: list[tuple[float, int, list[Value]]] = []
        self._basis: tuple[object, ...] = ()
        self._lasting: Value = {}

    def clock(self, time_ms: int | None) -> int:
        if time_ms is None:
            return NO_UINT32
        return (time_ms - self._started_ms) % NO_UINT32 if time_ms > self._started_ms else 0

    def dynamic(self, plan: Plan, applicable: bool) -> Value:
        position, monitor = self._state.position, self._monitor
        self._refresh(plan)
        speed, solr = abs(position.speed), position.solr
        packet = self._lasting.copy()
        packet["Q_APPCOND"] = int(applicable)
        packet["N_LOC_REF"] = counter(position.odometer)
        packet["T_LOC_REF"] = self.clock(position.measured_ms)
        packet["V_EST"] = min(round(speed * 100), _FASTEST)
        packet["V_DELTA0"] = math.ceil(100 * plan.braking.v_delta0(speed))
        packet["A_EST"] = max(-5000, min(round(position.acceleration * 1000), 5000))
        if solr is not None:
            packet["L_UNCERTAINTY_OVERREADING"] = packet["L_UNCERTAINTY_UNDERREADING"] = math.ceil(position.doubt * 100)
            if solr.nominal is not None:
                packet["Q_DSOLR"] = int(solr.nominal == (position.front >= solr.location))
        if self._tables:
            gradients, adhesion, mrsp = self._tables
            packet["A_GRADIENT"], packet["gradients"] = gradients.from_(position.max_front)
            packet["A_MAXREDADH"], packet["adhesion"] = adhesion.from_(position.max_front)
            packet["V_MRSP"], packet["mrsp"] = mrsp.from_(position.min_front)
            packet["N_LOC_EBI"] = self._place(monitor.closest_ebi())
            packet["V_PERMITTED"] = _speed(monitor.permitted_speed)
            release = monitor.release
            packet["V_RELEASE_ATO"] = _speed(release.speed) if release else NO_UINT16
            packet["N_LOC_RSM"] = self._place(release.start(position.doubt) if release else None)
        return packet

    def decelerations(self) -> Value:
        """For the plan that `dynamic` has last seen."""
        position, models = self._state.position, self._brake_models
        ahead = [model for model in models[1:] if model[0] > position.max_front]
        _, at_rest, steps = models[-len(ahead) - 1]
        return {
            "N_LOC_REF": counter(position.odometer),
            "T_LOC_REF": self.clock(position.measured_ms),
            "A_BRAKE_SAFE": at_rest,
            "speed_steps": steps,
            "model_changes": [
                {"N_LOC_SEBDM_CHANGE": self._place(start), "A_BRAKE_SAFE": first, "speed_steps": further}
                for start, first, further in ahead
            ],
        }

    def _place(self, location: float | None) -> int:
        """10.2.5.12"""
        return NO_INT32 if location is None else counter(location - self._state.position.offset)

    def _refresh(self, plan: Plan) -> None:
        state, balises = self._state, self._reader.last_balises
        solr = state.position.solr
        basis = (
            plan,
            state.ato_drives_on_sight,
            solr,
            solr and solr.nominal,
            state.position.offset,
            *balises,
            *state.links,
        )
        if basis == self._basis:
            return
        if plan is not self._plan:
            self._plan, self._tables = plan, None
            self._brake_models = [(-math.inf, NO_UINT16, [])]
            if state.mode in UNDER_AUTHORITY:
                self._tables = self._profiles(plan)
                self._brake_models = [(start, *_brake_model(model)) for start, model in plan.braking.a_brake_safe]
        self._basis = basis
        self._lasting = self._position_part() | (self._supervision_part(plan) if self._tables else {})
        for table in self._tables or ():
            table.refer(state.position.offset)

    def _position_part(self) -> Value:
        state, solr = self._state, self._state.position.solr
        part: Value = {
            "M_MODE": int(ss130.Mode[state.mode_on_board]),
            "M_ADHESION_DRIVER": int(not state.slippery_by_driver),
            "Q_RC": int(ss130.CounterSense.INCREASES),
            "Q_DIRSOLR": int(Direction.UNKNOWN if solr is None or solr.nominal is None else solr.nominal),
            "Q_DSOLR": int(Direction.UNKNOWN),
            "L_UNCERTAINTY_OVERREADING": NO_UINT32,
            "L_UNCERTAINTY_UNDERREADING": NO_UINT32,
            "links": [
                {"N_LOC_LINKNBG": self._place(link.location), "NID_LINKNBG": _identity(link.nid, 0)}
                for link in list(state.links)[:_MOST_LINKS]
            ],
            **dict.fromkeys((f"NID_ACTIVE_ANTENNA_{name}" for name in ("SOLR", "BRO1", "BRO2")), 0),
        }
        reference = [(solr.odometer, _identity(solr.nid, solr.n_pig), solr.passed_ms)] if solr else []
        run_over = [
            (passage.distance, _identity(nid, telegram["N_PIG"]), passage.passed_ms)
            for nid, telegram, passage in self._reader.last_balises
        ]
        for name, known in (("REFBALISE", reference), ("BALISERUNOVER1", run_over), ("BALISERUNOVER2", run_over[1:])):
            odometer, identity, passed_ms = known[0] if known else (None, NO_UINT32, None)
            part[f"N_LOC_{name}"] = NO_INT32 if odometer is None else counter(odometer)
            part[f"NID_{name}"], part[f"T_LOC_{name}"] = identity, self.clock(passed_ms)
        return part

    def _supervision_part(self, plan: Plan) -> Value:
        loa, stop, slow = plan.ending.loa, plan.braking.times(), plan.braking.times(target_speed=1.0)
        is_lambda = isinstance(self._state.train.brakes, LambdaBrakes)
        return {
            "N_LOC_EOALOA": self._place(plan.end),
            "V_EOALOA": NO_UINT16 if plan.end is None else _speed(loa.speed if loa and loa.position == plan.end else 0),
            "N_LOC_SVL": self._place(plan.ending.svl),
            "T_TRACTION": v.T_TRACTION.from_si(stop.t_traction, math.ceil),
            "T_BE_REACT": v.T_BE_REACT.from_si(stop.t_be_react, math.ceil),
            "T_BEREM": v.T_BEREM.from_si(stop.t_berem, math.ceil),
            "T_TRACTION_SPEED": v.T_TRACTION_SPEED.from_si(slow.t_traction if is_lambda else None, math.ceil),
            "T_BEREM_SPEED": v.T_BEREM_SPEED.from_si(slow.t_berem if is_lambda else None, math.ceil),
        }

    def _profiles(self, plan: Plan) -> tuple[Table, Table, Table]:
        """Each reaches as far as the track is described (10.2.7.3), and is thinned to the safe side if too long."""
        start = self._state.position.min_front
        furthest = max((target.position for target in plan.final_targets), default=start)
        end = max(plan.described_to if plan.described_to < FAR / 2 else furthest, furthest, start + 1)

        def steps(profile: StepProfile, most: int, raw: Callable[[float], int]) -> list[tuple[float, int]]:
            return [(each.start, raw(each.value)) for each in merged(list(profile.sections(start, end)), most)]

        gradients = steps(plan.braking.a_gradient, 50, lambda a: v.A_GRADIENT.from_si(a, math.floor, clamp=True))
        limits = plan.braking.a_maxredadh
        finite = StepProfile(zip(limits.starts, (min(limit, FAR) for limit in limits.values), strict=True))
        adhesion = steps(finite, 21, lambda a: NO_UINT16 if a == FAR else v.A_MAXREDADH.from_si(a, math.floor))
        return (
            Table(("N_LOC_GRADCHANGE", "A_GRADIENT"), gradients, (end, NO_INT16)),
            Table(("N_LOC_ADHCHANGE", "A_MAXREDADH"), adhesion, (end, ss130.END_OF_ADHESION_PROFILE)),
            Table(("N_LOC_MRSP", "V_MRSP"), steps(plan.mrsp, 50, _speed), (end, NO_UINT16)),
        )


def _identity(nid: int, n_pig: int) -> int:
    return BaliseIdentity(*split_lrbg(nid), n_pig).to_wire()


def _brake_model(model: SpeedSteps) -> tuple[int, list[Value]]:
    """Up to ten values (10.2.7.10); the last stands for the weakest of any further ones."""
    steps = list(model)
    steps[9:] = [(steps[9][0], min(value for _, value in steps[9:]))] if len(steps) > 9 else []
    raw = [(_speed(above), v.A_BRAKE_SAFE.from_si(value, math.floor)) for above, value in steps]
    return raw[0][1], [{"V_CHANGE_BRAKE": above, "A_BRAKE_SAFE": value} for above, value in raw[1:]]
