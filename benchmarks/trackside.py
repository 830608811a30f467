"""Time the ETCS trackside as the line and its traffic grow: python -m benchmarks.trackside"""

from time import process_time

from etcs_stub.trackside import Trackside
from protocol import Value, codec
from protocol.etcs import Message, Mode, from_digits, join_lrbg
from rail_model.actor import TMS, WAYSIDE, Interface, Packet
from rail_model.messages.trackside import SectionDetected, SetRoute
from rail_model.network import Network
from rail_model.signalling import SignallingPlan

BLOCK, GROUP_GAP, HEADWAY, TRAIN_LENGTH = 1000, 500, 10_000, 100
STEP, STEPS = 125, 40
"""Each train runs this far between two reports, so many times."""
RADIO = codec(Interface.RADIO, version="3.0")
TRAIN_DATA: Value = {"NID_PACKET": 11, "L_TRAIN": TRAIN_LENGTH, "V_MAXTRAIN": 20} | {
    **dict.fromkeys(["NC_CDTRAIN", "NC_TRAIN", "M_LOADINGGAUGE", "M_AXLELOADCAT", "M_AIRTIGHT", "N_AXLE"], 0),
    "traction_systems": [],
    "national_systems": [],
}


def line(length: int) -> Network:
    return Network.model_validate(
        {
            "tracks": [{"id": "main", "start": 0, "end": length}],
            "speed_limits": [{"start": 0, "speed": "100 km/h"}],
            "gradients": [{"start": at, "gradient": (at * 7 % 23 - 11) / 1000} for at in range(0, length, 200)],
            "markers": [{"id": at, "position": at, "direction": "up"} for at in range(BLOCK, length, BLOCK)],
            "balise_groups": [{"id": at // GROUP_GAP, "position": at} for at in range(0, length, GROUP_GAP)],
        }
    )


class Traffic:
    """Trains that follow each other at line speed. Only the time spent in the trackside is counted."""

    def __init__(self, trains: int) -> None:
        network = line(HEADWAY * (trains + 1))
        self.plan = SignallingPlan(network)
        self.fronts = {f"{number}": HEADWAY * (number - 1) + BLOCK - 50 for number in range(1, trains + 1)}
        self.now_ms, self.authorities = 0, 0
        self._occupied: set[str] = set()
        started = process_time()
        self.trackside = Trackside(network)
        self.seconds = process_time() - started

    def start(self) -> None:
        for section in self.plan.sections:
            self._deliver(WAYSIDE, SectionDetected(section, occupied=False))
        for route in self.plan.route_by_id:
            self._deliver(TMS, SetRoute(route))
        self._detect()
        for train in self.fronts:
            self._connect(train)
        self._wait()

    def step(self) -> None:
        self.fronts = {train: front + STEP for train, front in self.fronts.items()}
        self._detect()
        for train in self.fronts:
            self._say(train, Message.POSITION_REPORT, [self._position(train)])
        self._wait()

    def _connect(self, train: str) -> None:
        number = {"NID_PACKET": 5, "NID_OPERATIONAL": from_digits("NID_OPERATIONAL", train)}
        self._say(train, Message.INITIATE_SESSION, [])
        self._say(train, Message.SESSION_ESTABLISHED, [{"NID_PACKET": 2, "versions": [{"M_VERSION": 48}]}])
        self._say(train, Message.TRAIN_DATA, [self._position(train), TRAIN_DATA])
        self._say(train, Message.POSITION_REPORT, [self._position(train), number])

    def _detect(self) -> None:
        pieces = self.plan.pieces["main"]
        ends = (end for front in self.fronts.values() for end in (front, front - TRAIN_LENGTH))
        occupied = {pieces[max(2 * (end // BLOCK) - (end % BLOCK < 100), 0)].section for end in ends}
        for section in [*sorted(occupied - self._occupied), *sorted(self._occupied - occupied)]:
            self._deliver(WAYSIDE, SectionDetected(section, section in occupied))
        self._occupied = occupied

    def _position(self, train: str) -> Value:
        group, distance = divmod(self.fronts[train], GROUP_GAP)
        nominal = dict.fromkeys(["Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN"], 1)
        place = {"Q_SCALE": 1, "NID_LRBG": join_lrbg(1, group), "D_LRBG": distance, "L_DOUBTOVER": 3, "L_DOUBTUNDER": 3}
        speed = 18 if self.authorities else 127
        return {
            "NID_PACKET": 0,
            **place,
            **nominal,
            "Q_INTEGRITY": 0,
            "V_TRAIN": speed,
            "M_MODE": Mode.FS,
            "M_LEVEL": 3,
        }

    def _say(self, train: str, number: Message, packets: list[Value], **fields: int) -> None:
        message = {"NID_MESSAGE": number, "T_TRAIN": self.now_ms // 10, "NID_ENGINE": int(train), "packets": packets}
        self._deliver(train, Packet(Interface.RADIO, RADIO.encode(message | fields)))

    def _deliver(self, sender: str, payload: object) -> None:
        started = process_time()
        self.trackside.receive(self.now_ms, sender, payload)
        self.seconds += process_time() - started

    def _wait(self) -> None:
        trackside, until_ms = self.trackside, self.now_ms + 5000
        while trackside.deadline_ms is not None and trackside.deadline_ms < until_ms:
            self.now_ms, started = trackside.deadline_ms, process_time()
            trackside.wake(self.now_ms)
            self.seconds += process_time() - started
            sent, trackside.outbox = trackside.outbox, []
            for train, payload in sent:
                if isinstance(payload, Packet) and (message := RADIO.decode(payload.data))["M_ACK"]:
                    self.authorities += message["NID_MESSAGE"] in (3, 33)
                    self._say(train, Message.ACKNOWLEDGEMENT, [], T_TRAIN_ref=message["T_TRAIN"])
        self.now_ms = until_ms


def main() -> None:
    Traffic(1).start()  # the codecs are generated at first use
    print("trains   line (km)   start (ms)   authorities   per report (µs)")
    for trains in (2, 20, 200):
        traffic = Traffic(trains)
        traffic.start()
        start_s, traffic.seconds = traffic.seconds, 0.0
        for _ in range(STEPS):
            traffic.step()
        kilometres, report_us = HEADWAY * (trains + 1) // 1000, traffic.seconds / STEPS / trains * 1e6
        print(f"{trains:6}{kilometres:12}{start_s * 1000:13.0f}{traffic.authorities:14}{report_us:18.0f}")


if __name__ == "__main__":
    main()
