"""The RBC's side of the dialogue with each train: sessions, missions and reports (SUBSET-026 3.5 and chapter 5)."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Final

from etcs_stub import packet44
from etcs_stub.trackside.ataf.procedure import TrackAheadFree
from etcs_stub.trackside.balises import SYSTEM_VERSION
from etcs_stub.trackside.blocks import FixedBlocks
from etcs_stub.trackside.htd.blocks import HybridBlocks
from etcs_stub.trackside.htd.detection import HybridDetection
from etcs_stub.trackside.interlocking import Interlocking
from etcs_stub.trackside.levels import session_order
from etcs_stub.trackside.line import Line
from etcs_stub.trackside.link import Link
from etcs_stub.trackside.location import Locator
from etcs_stub.trackside.orders import Briefing, Orders, Revocation, Shortening
from etcs_stub.trackside.parameters import parameter_packets
from etcs_stub.trackside.reference import LONGEST_DISTANCE
from etcs_stub.trackside.restrictions import Restrictions
from etcs_stub.trackside.supervision import Supervision
from etcs_stub.trackside.train import STOP_ALREADY_PASSED, SUPERVISED, UNCONDITIONAL, Notice, Train
from protocol import PacketError, Value, codec, etcs
from protocol.etcs import UNKNOWN_LRBG, Level, MaRequestReason, Message, Mode, TrainPacket
from rail_model.actor import TMS, Actor, Address, Interface, Packet, ato_ts_address
from rail_model.infrastructure import Direction
from rail_model.messages.relay import Relayed
from rail_model.messages.trackside import CallOn, EmergencyStop, MissionEnded, TrainLocated
from rail_model.network import Network
from rail_model.signalling import SignallingPlan

_LONGEST_QUIET: Final = 20.0
_VALID_POSITION: Final = 1
_FREIGHT_CATEGORIES: Final = 0b011
_AXLES_UNKNOWN: Final = 1023
_OPENS_OR_CLOSES: Final = (Message.SESSION_ESTABLISHED, Message.NO_COMPATIBLE_VERSION, Message.TERMINATE_SESSION)
_POSITION_REPORTS: Final = (TrainPacket.POSITION_REPORT, TrainPacket.POSITION_REPORT_TWO_GROUPS)


class Rbc:
    """It speaks through `actor`. Whoever changes what a train should hear must then have it served."""

    def __init__(self, plan: SignallingPlan, interlocking: Interlocking, actor: Actor) -> None:
        network = self._network = plan.network
        lines = {direction: Line(network, direction) for direction in Direction}
        self.trains: dict[Address, Train] = {}
        self.restrictions = Restrictions(network)
        self.htd = htd = network.htd and HybridDetection(plan, network.htd, interlocking, actor)
        self.blocks = (
            HybridBlocks(plan, interlocking, lines, htd.machine) if htd else FixedBlocks(plan, interlocking, lines)
        )
        self._actor = actor
        self._radio = codec(Interface.RADIO, version=SYSTEM_VERSION)
        self._locator = Locator(network, interlocking.points)
        self._supervision = Supervision(actor, interlocking, self.blocks, lines)
        self.ataf = TrackAheadFree(plan, interlocking, self._supervision, actor) if network.ataf else None
        self._orders = Orders(lines, plan.marker_by_id, self.restrictions, self._radio)
        self._parameters = parameter_packets(network)
        self._staff_distance = _distance_to_locate(network)
        self._keep_alive_ms = round(1000 * min((network.national_values.t_nvcontact or math.inf) / 3, _LONGEST_QUIET))
        self._stopped: set[str] = set()
        self._by_engine: dict[int | None, Address] = {}
        self._handlers: dict[int, Callable[[Train, Value], None]] = {
            Message.SESSION_ESTABLISHED: self._establish,
            Message.TERMINATE_SESSION: self._terminate,
            Message.SOM_POSITION_REPORT: self._start_mission,
            Message.MA_REQUEST: self._request_authority,
            Message.ACKNOWLEDGEMENT: self._acknowledge,
            Message.SHORTEN_MA_GRANTED: self._answer_shortening,
            Message.SHORTEN_MA_REJECTED: self._answer_shortening,
            Message.EMERGENCY_STOP_ACKNOWLEDGED: self._answer_stop,
            Message.END_OF_MISSION: self._end_mission,
            Message.SH_REQUEST: self._refuse_shunting,
            Message.SM_REQUEST: self._refuse_shunting,
        }

    def hear(self, now_ms: int, sender: Address, packet: Packet) -> None:
        try:
            message = self._radio.decode(packet.data)
        except PacketError as error:
            self._actor.reject(sender, packet, error)
            return
        number = message["NID_MESSAGE"]
        if fault := self._fault(now_ms, sender, message):
            self._actor.reject(sender, packet, f"message {number} {fault}")
        elif number == Message.INITIATE_SESSION:
            self._initiate(now_ms, sender, message)
        elif not ((train := self.trains[sender]).in_session or number in _OPENS_OR_CLOSES):
            # The on-board goes on without waiting to learn whether its message 159 has arrived.
            self._actor.disregard(sender, packet, f"message {number} comes before the session is established")
        else:
            if self.ataf:
                self.ataf.hear(train, message)
            if handler := self._handlers.get(number):
                handler(train, message)
            if train.in_session:
                self._read_packets(now_ms, train, message)
                for relayed in packet44.from_packets(message.get("packets", ()), train.engine):
                    self._actor.send(ato_ts_address(*relayed.trackside), relayed)
            if self.htd:
                self.htd.hear(now_ms, train, message)

    def relay(self, sender: Address, packet: Packet) -> list[Address]:
        """Take an ATO-TS's data for packet 44. Returns the train that it waits for, if there is one."""
        if not isinstance(packet, Relayed) or sender != ato_ts_address(*packet.trackside):
            self._actor.reject(sender, packet, "ATO data must come from the ATO-TS that it names")
            return []
        train = self.trains.get(self._by_engine.get(packet.engine, ""))
        if train is None or not train.in_session or train.engine != packet.engine:
            self._actor.disregard(sender, packet, f"engine {packet.engine} has no session")
            return []
        try:
            train.link.relayed.append(packet44.to_packets(packet))
        except packet44.UnfitError as error:
            self._actor.reject(sender, packet, error)
        return [train.address]

    def serve(self, now_ms: int, train: Train) -> None:
        """Bring a train's authority up to date, and send it the most urgent message."""
        self._supervision.review(now_ms, train)
        if train.in_session and not train.leaving and self._supervision.has_left_level_2(train):
            self._dismiss(train)
        orders = self._orders.standing(train)
        if self.ataf:
            self.ataf.review(now_ms, train)
            orders = self.ataf.orders(now_ms, train, orders)
        if self.htd:
            self.htd.follow_authority(now_ms, train, self.ataf.section_on_trial(train) if self.ataf else None)
        if message := train.link.next_message(now_ms, orders, keep_alive=train.in_session):
            if message["NID_MESSAGE"] != Message.SESSION_ACKNOWLEDGED:
                message["NID_LRBG"] = train.nid_lrbg
            self._actor.send(train.address, Packet(Interface.RADIO, self._radio.encode(message)))
        elif not (train.in_session or train.authority) and train.link.is_lost(now_ms):
            del self.trains[train.address]

    def order_stop(self, order: EmergencyStop) -> list[Train]:
        """It also holds for a train that takes the running number later. Returns those that bear it now."""
        (self._stopped.discard if order.revoke else self._stopped.add)(order.running_number)
        trains = [train for train in self.trains.values() if train.running_number == order.running_number]
        for train in trains:
            self._set_stop(train, ordered=not order.revoke)
        return trains

    def call_on(self, order: CallOn) -> list[Train]:
        """Returns the trains that bear the running number."""
        trains = [train for train in self.trains.values() if train.running_number == order.running_number]
        for train in trains:
            train.call_on = order
        return trains

    # Sessions

    def _initiate(self, now_ms: int, sender: Address, message: Value) -> None:
        """A train may keep its authority from one session to the next, so the track stays held for it."""
        link = Link(now_ms, message["T_TRAIN"], self._keep_alive_ms)
        train = self.trains.setdefault(sender, Train(sender, message["NID_ENGINE"], link))
        train.engine, train.link, train.in_session, train.leaving = message["NID_ENGINE"], link, False, False
        train.nid_lrbg, train.location, train.told_parameters = UNKNOWN_LRBG, None, False
        train.notices = {topic: notice for topic, notice in train.notices.items() if topic == "trip exit"}
        train.is_opening, self._by_engine[train.engine] = True, sender
        train.reply(Message.SYSTEM_VERSION, M_VERSION=etcs.version_number(SYSTEM_VERSION))

    def _fault(self, now_ms: int, sender: Address, message: Value) -> str | None:
        train = self.trains.get(sender)
        if "NID_ENGINE" not in message:
            return "is not one that a train sends"
        if message["NID_MESSAGE"] == Message.INITIATE_SESSION:
            is_copy = train is not None and train.link.was_just_opened_by(now_ms, message["T_TRAIN"])
            return "is a copy of the one that opened the session" if is_copy else None
        if train is None or not (train.in_session or train.is_opening or message["NID_MESSAGE"] in _OPENS_OR_CLOSES):
            return "comes outside a session"
        if message["NID_ENGINE"] != train.engine:
            return f"bears NID_ENGINE {message['NID_ENGINE']} in the session of {train.engine}"
        if not train.link.hear(now_ms, message["T_TRAIN"]):
            return "is older than the one before it"
        return None

    def _establish(self, train: Train, message: Value) -> None:
        train.reply(Message.SESSION_ACKNOWLEDGED)
        train.is_opening = False
        if not train.in_session:
            train.in_session = True
            self._actor.report("session", engine=train.engine, established=True)

    def _terminate(self, train: Train, message: Value) -> None:
        train.reply(Message.TERMINATION_ACKNOWLEDGED)
        train.is_opening = False
        if train.in_session:
            train.in_session = False
            self._actor.report("session", engine=train.engine, established=False)
        if train.mode not in (*SUPERVISED, Mode.TR) and train.leaving:
            self._supervision.withdraw(train)

    def _dismiss(self, train: Train) -> None:
        train.leaving = True
        order = session_order(self._network, etcs.Direction.BOTH, establish=False)
        train.notices.pop("parameters", None)
        train.notify("termination", Message.GENERAL, packets=[order])

    # Missions

    def _start_mission(self, train: Train, message: Value) -> None:
        """5.4.3.2 D33 and D22. A position that the on-board itself doubts is never confirmed."""
        self._supervision.withdraw(train)
        train.wants_to_start, train.overrides_at, train.location = False, -math.inf, None
        if message["Q_STATUSLRBG"] == _VALID_POSITION:
            return
        nid_lrbg, train.nid_lrbg = message["packets"][0]["NID_LRBG"], UNKNOWN_LRBG
        is_elsewhere = nid_lrbg != UNKNOWN_LRBG and nid_lrbg not in self._locator.groups
        train.notify("admission", Message.TRAIN_REJECTED if is_elsewhere else Message.TRAIN_ACCEPTED)

    def _request_authority(self, train: Train, message: Value) -> None:
        reasons = MaRequestReason(message["Q_MARQSTREASON"])
        if MaRequestReason.START in reasons:
            train.wants_to_start = True
        if train.authority and reasons & (MaRequestReason.START | MaRequestReason.TRACK_DESCRIPTION_DELETED):
            train.authority.repeat()
            train.knowledge.doubt()

    def _end_mission(self, train: Train, message: Value) -> None:
        """5.5.3.1.3. What the train leaves behind is settled once its last position is read."""
        self._supervision.withdraw(train)
        train.wants_to_start = False

    def _refuse_shunting(self, train: Train, message: Value) -> None:
        refusal = Message.SH_REFUSED if message["NID_MESSAGE"] == Message.SH_REQUEST else Message.SM_REFUSED
        train.reply(refusal, T_TRAIN_ref=message["T_TRAIN"])

    def _offer_staff_responsible(self, train: Train) -> None:
        """A train that cannot be placed may go as far as it needs to find a balise group (5.4.3.2 S21)."""
        is_placed = train.location is not None and train.location.certain
        if is_placed or train.stop_ordered or train.authority or not train.wants_to_start:
            train.notices.pop("staff responsible", None)
        elif train.length is not None:
            scale = etcs.finest_scale(self._staff_distance)
            distance = etcs.from_si("D_SR", self._staff_distance, scale)
            train.notify("staff responsible", Message.SR_AUTHORISATION, Q_SCALE=scale, D_SR=distance, packets=[])

    # Reports

    def _read_packets(self, now_ms: int, train: Train, message: Value) -> None:
        packets = {packet["NID_PACKET"]: packet for packet in message.get("packets", ())}
        if data := packets.get(TrainPacket.TRAIN_DATA):
            train.length = etcs.to_si("L_TRAIN", data["L_TRAIN"])
            train.top_speed = etcs.to_si("V_MAXTRAIN", data["V_MAXTRAIN"])
            train.axles = None if data["N_AXLE"] == _AXLES_UNKNOWN else data["N_AXLE"]
            train.is_freight = bool(data["NC_TRAIN"] & _FREIGHT_CATEGORIES)
            train.notify("train data", Message.TRAIN_DATA_ACKNOWLEDGED, T_TRAIN_ref=message["T_TRAIN"])
            if train.authority:  # new train data may have made the on-board delete it (3.18.3.7)
                train.authority.repeat()
                train.knowledge.doubt()
        if number := packets.get(TrainPacket.TRAIN_RUNNING_NUMBER):
            train.running_number = etcs.to_digits("NID_OPERATIONAL", number["NID_OPERATIONAL"])
            if train.running_number in self._stopped:
                self._set_stop(train, ordered=True)
        if error := packets.get(TrainPacket.ERROR):
            self._actor.report("train_error", train=train.running_number, m_error=error["M_ERROR"])
        if report := next((packets[number] for number in _POSITION_REPORTS if number in packets), None):
            self._change_mode(train, Mode(report["M_MODE"]), Level(report["M_LEVEL"]))
            self._locate(now_ms, train, report)
        if message["NID_MESSAGE"] == Message.END_OF_MISSION:
            self._part_with(train)
        elif report and not (train.told_parameters or train.leaving):
            train.told_parameters = True
            train.notify("parameters", Message.GENERAL, packets=self._parameters)
        self._offer_staff_responsible(train)

    def _part_with(self, train: Train) -> None:
        self.blocks.park(train.address)
        if train.running_number is not None:
            self._actor.report("mission_ended", train=train.running_number)
            self._actor.send(TMS, MissionEnded(train.running_number))
        train.running_number = train.length = train.call_on = None
        train.stop_ordered = False
        self._dismiss(train)

    def _change_mode(self, train: Train, mode: Mode, level: Level) -> None:
        before, level_before, authority = train.mode, train.level, train.authority
        train.mode, train.level = mode, level
        if level is Level.LEVEL_2 and level_before is not Level.LEVEL_2:
            train.told_parameters = False  # national values are not taken by radio in other levels (4.8.3)
        if mode not in (Mode.SB, Mode.PT):
            train.wants_to_start = False
        if mode is Mode.PT and before is not Mode.PT:
            self._recognise_trip_exit(train)
        if authority is None or mode in (*SUPERVISED, Mode.TR):
            if authority and level is not level_before:
                authority.renew()  # it announces one border at a time
                train.knowledge.doubt()
        elif mode is Mode.SR and not (before in SUPERVISED and authority.confirmed):
            self._supervision.drop_requests(train)
            if authority.confirmed:
                authority.repeat()  # it was acknowledged, but not taken up
        elif before in (*SUPERVISED, Mode.TR) or (mode is not before and mode is not Mode.SN):
            train.overrides_at = authority.limit.end if mode is Mode.SR else -math.inf
            self._supervision.withdraw(train)

    def _recognise_trip_exit(self, train: Train) -> None:
        """5.11.2.2 A115. A revocation that arrived during the trip was rejected (4.8.4), so all are sent again."""
        self._supervision.withdraw(train)
        train.notify("trip exit", Message.TRIP_EXIT_RECOGNISED)
        train.to_revoke = [n for n in train.stops_used if not (n == UNCONDITIONAL and train.stop_ordered)]
        train.told_parameters, train.overrides_at = False, -math.inf

    def _locate(self, now_ms: int, train: Train, report: Value) -> None:
        if "admission" in train.notices:  # the on-board has yet to delete its invalid position (3.6.2.2.2.2)
            return
        last, authority = train.location, train.authority
        known = {*(last.tracks if last and last.certain else ()), *(authority.tracks if authority else ())}
        train.nid_lrbg = report["NID_LRBG"]
        location = train.location = self._locator.locate(now_ms - train.link.round_trip_ms, report, known)
        train.notices.pop("orientation", None)
        if location is None:
            return
        if "NID_PRVLRBG" in report:  # 3.4.2.3.3.6
            is_nominal = self._locator.nominal_direction(report) is location.lrbg.direction
            train.notify("orientation", Message.COORDINATE_SYSTEM, Q_ORIENTATION=int(is_nominal))
        if authority and train.mode not in (*SUPERVISED, Mode.TR) and not authority.covers(location):
            self._supervision.withdraw(train)
        elif authority and location.direction is not authority.direction:
            train.location = None
        elif authority and train.mode is Mode.SN and last and last.lrbg is not location.lrbg:
            authority.repeat()  # the group's level order may have emptied the transition buffer (4.8.5.4 a)
            train.knowledge.doubt()
        self.blocks.place(train.address, location, train.length or 0.0)
        if train.running_number is not None and train.length is not None:
            number, direction = train.running_number, location.direction
            position = direction.sign * location.front
            self._actor.send(
                TMS, TrainLocated(number, location.track, position, direction, location.speed, train.length)
            )

    # Answers

    def _acknowledge(self, train: Train, message: Value) -> None:
        match train.link.answered(message["T_TRAIN_ref"], (Notice, Revocation, Briefing)):
            case Notice(topic, sent) if train.notices.get(topic) == sent:
                del train.notices[topic]
                train.wants_to_start &= topic != "staff responsible"
            case Revocation(number) if number in train.to_revoke:
                train.to_revoke.remove(number)
                if train.authority:
                    train.authority.renew()  # one that came during the stop was rejected (3.10.2.4)
            case Briefing(authority, edition, news) if authority is train.authority:
                train.knowledge.confirm(news)
                if edition == authority.edition:
                    authority.confirmed_edition, authority.describes_rear = authority.edition, True
                    self.blocks.trim(authority)

    def _answer_shortening(self, train: Train, message: Value) -> None:
        request = train.link.answered(message["T_TRAIN_ref"], (Shortening,))
        if isinstance(request, Shortening) and request.marker == train.shortening_to:
            granted = message["NID_MESSAGE"] == Message.SHORTEN_MA_GRANTED
            self._supervision.answer_shortening(train, request.marker, granted=granted)

    def _answer_stop(self, train: Train, message: Value) -> None:
        stop = train.conditional_stop
        if message["NID_EM"] == UNCONDITIONAL:
            train.stop_answered = True
        elif stop and stop.number == message["NID_EM"]:
            accepted = message["Q_EMERGENCYSTOP"] != STOP_ALREADY_PASSED
            self._supervision.answer_conditional_stop(train, stop, accepted=accepted)

    def _set_stop(self, train: Train, *, ordered: bool) -> None:
        if ordered == train.stop_ordered:
            return
        train.stop_ordered, train.stop_answered = ordered, False
        if ordered:
            train.use_stop(UNCONDITIONAL)
            self._actor.report("emergency_stop", train=train.running_number, conditional=False)
        else:
            train.to_revoke.append(UNCONDITIONAL)
        self._offer_staff_responsible(train)


def _distance_to_locate(network: Network) -> float:
    """Twice the longest stretch of any track without a balise group, as two may meet at points."""
    places = {track.id: [track.start, track.end] for track in network.tracks}
    for group in network.balise_groups:
        places[group.track].append(group.position)
    longest = max(end - start for found in places.values() for start, end in pairwise(sorted(found)))
    return min(2 * longest + 50, LONGEST_DISTANCE)
