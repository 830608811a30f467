"""Stand-ins for the driving function and the ATO-TS."""

from collections import defaultdict

from ato_ob.driving import Advice
from protocol import ss126
from protocol.ss126 import JourneyStatus, PacketNumber
from rail_model.actor import Interface, ato_ts_address
from tests.ato_ob.profiles import COUNTRY, segment

ENGINE = 1001


class FakeDriving:
    """Records what it is told. It can stop anywhere beyond `braking_distance`, and expects to be 3 s late."""

    def __init__(self, train, report):
        self.course = self.location = self.duty = None
        self.goals = []
        self.briefings = 0
        self.may_move = self.held = True
        self.braking_distance = 50
        self.advised = Advice(20.0, False, 123.0)

    def take_etcs(self, now_ms, number, packet):
        pass

    take_vehicle = take_etcs

    def set_journey(self, course, goals):
        self.course, self.goals = course, goals
        self.briefings += 1

    def step(self, now_ms, location, duty):
        self.location, self.duty = location, duty
        return {"M_ATO_RTBRq": 0, "M_ATO_TraBrRq": 0, "M_ATO_LocoBrRq": 0, "Q_ATO_SupTB": 0}

    def arrival_estimates(self, now_ms, departure_ms=None):
        count = next((n + 1 for n, goal in enumerate(self.goals) if goal.stop), len(self.goals))
        return [goal.latest_ms + 3000 for goal in self.goals[:count]]

    def advice(self):
        return self.advised

    def can_stop_at(self, position):
        return position - self.location.position >= self.braking_distance


class ScriptedTrackside:
    """Answers as the standard asks, except for the packet numbers in `ignores`."""

    def __init__(self, rig, number, journey):
        self.journey = journey
        self.segments = {n: segment(n) for n in range(1, 60)}
        self.ignores = set()
        self.rejection = None
        self.journey_answers = []
        """Bodies to send for the next requests, instead of the journey."""
        self.most_entries = 255
        self.handshake = {"M_ATO_Version": 0x0100, "T_Timeout_ATOTS_Response": 4, "T_Reporting_Time": 5}
        self.heard = defaultdict(list)
        self.address = ato_ts_address(COUNTRY, number)
        self._rig, self._number, self._counter = rig, number, 0

    def packet(self, number, body=(), **header):
        self._counter = (self._counter + 1) % 256
        date, seconds = ss126.time_to_wire(self._rig.now_ms // 1000)
        return {
            "NID_PACKET_ATO": number,
            "NID_OPERATIONAL": ss126.train_number_to_wire(self._rig.running_number),
            "NID_ENGINE": ENGINE,
            "T_Timestamp_Date": date,
            "T_Timestamp_Seconds": seconds,
            "N_Packet_Counter": self._counter,
            **dict(body),
            **header,
        }

    def send(self, number, body=(), **header):
        packet = self.packet(number, body, **header)
        self._rig.deliver(self.address, Interface.SS126, packet)
        return packet

    def revise(self, entries, status=JourneyStatus.UPDATE):
        packet = self.send(PacketNumber.JOURNEY_PROFILE, {"Q_JP_Status": status, "segments": entries})
        self._rig.run(0.5)
        return packet

    @property
    def report(self):
        return self.heard[PacketNumber.STATUS_REPORT][-1]

    @property
    def journey_requests(self):
        return [packet["NID_SP"] for packet in self.heard[PacketNumber.JOURNEY_PROFILE_REQUEST]]

    @property
    def terminations(self):
        return [packet["Q_Termination_Reason"] for packet in self.heard[PacketNumber.SESSION_TERMINATION]]

    def hear(self, packet):
        number = packet["NID_PACKET_ATO"]
        self.heard[number].append({**packet, "time": self._rig.seconds})
        if number in self.ignores:
            return
        if number == PacketNumber.HANDSHAKE_REQUEST and self.rejection:
            self.send(PacketNumber.HANDSHAKE_REJECT, self.rejection)
        elif number == PacketNumber.HANDSHAKE_REQUEST:
            self.send(PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT, self.handshake, NID_C=COUNTRY, NID_ATOTS=self._number)
        elif number == PacketNumber.JOURNEY_PROFILE_REQUEST:
            answer = self.journey_answers.pop(0) if self.journey_answers else self._journey_from(packet["NID_SP"])
            self.send(PacketNumber.JOURNEY_PROFILE, answer)
        elif number == PacketNumber.SEGMENT_PROFILE_REQUEST:
            for wanted in packet["segments"]:
                self.send(PacketNumber.SEGMENT_PROFILE, {"segments": [self.segments[wanted["NID_SP"]]]})
        elif number == PacketNumber.STATUS_REPORT:
            self.send(PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT, reference(packet, "STR"))

    def _journey_from(self, number):
        first = next((n for n, entry in enumerate(self.journey) if entry["NID_SP"] == number), 0)
        return {"Q_JP_Status": JourneyStatus.VALID, "segments": self.journey[first : first + self.most_entries]}


def reference(packet, kind):
    """The fields by which an acknowledgement names a packet."""
    return {
        f"T_{kind}_Reference_Timestamp_Date": packet["T_Timestamp_Date"],
        f"T_{kind}_Reference_Timestamp_Seconds": packet["T_Timestamp_Seconds"],
        f"N_{kind}_Reference_Packet_Counter": packet["N_Packet_Counter"],
    }
