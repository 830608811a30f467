"""Time the ATO trackside and the TMS at ten times the trains and the line: python -m benchmarks.ato_trackside"""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from time import process_time

from ato_ts import AtoTrackside
from protocol import Value, codec, ss126
from protocol.ss126 import PacketNumber
from rail_model.actor import RBC, TMS, Interface, Packet
from rail_model.engineering import with_default_equipment
from rail_model.infrastructure import MAIN_TRACK, Direction
from rail_model.messages.trackside import MissionEnded, RouteState, RouteStatus, SetRoute, TrainLocated
from rail_model.network import Network
from rail_model.timetable import Call, Service, Timetable
from tms_stub import TrafficManagement

STATION_SPACING = 3000
REPORT_SPACING = 150
REPORT: Value = {
    "M_ATO_State": ss126.AtoState.EG,
    "Q_STR_Indicators": 0,
    "V_TRAIN_ATO": 90,
    "L_TRAIN": 100,
    "DRIVER_ID": "A",
    "position": {"NID_C": 1, "NID_SP": 1, "D_Sending_Position": 50_000},
    "last_point": {"NID_C": 1, "NID_TP": 1, "Q_Pass_Stop_Depart": ss126.PassStopDepart.DEPARTED},
    "estimates": [],
}


def line(km: int) -> Network:
    length = km * 1000
    parts = {
        "tracks": [{"id": MAIN_TRACK, "start": 0, "end": length + 1000}],
        "speed_limits": [{"start": x, "speed": 25 + x % 7} for x in range(0, length, 1000)],
        "gradients": [{"start": x, "gradient": (x % 21 - 10) / 1000} for x in range(0, length, 100)],
        "stations": [
            {"name": f"S{x}", "platforms": [{"start": x + 200, "end": x + 350}]}
            for x in range(0, length + 1, STATION_SPACING)
        ],
    }
    return with_default_equipment(Network.model_validate(parts))[0]


def timetable(network: Network, trains: int) -> Timetable:
    def service(number: int) -> Service:
        times = range(600 * number, 10**6, 180)
        calls = (
            Call(station=s.name, arrival=t, departure=t + 30) for s, t in zip(network.stations, times, strict=False)
        )
        return Service(number=str(number), calls=tuple(calls))

    return Timetable(services=tuple(map(service, range(trains))))


@contextmanager
def timed(costs: dict[str, float], name: str) -> Iterator[None]:
    start = process_time()
    yield
    costs[name] = process_time() - start


def set_routes(tms: TrafficManagement, train: str, length: int) -> None:
    """Run one train over the line, with an interlocking that agrees to everything."""
    locked: deque[str] = deque()
    for position in range(345, length + 346, REPORT_SPACING):
        tms.receive(0, RBC, TrainLocated(train, MAIN_TRACK, position, Direction.UP, 25.0, 100.0))
        while tms.outbox:
            if isinstance(message := tms.outbox.pop()[1], SetRoute):
                locked.append(message.route)
                tms.receive(0, RBC, RouteStatus(message.route, RouteState.LOCKED))
    tms.receive(0, RBC, MissionEnded(train))
    for route in locked:
        tms.receive(0, RBC, RouteStatus(route, RouteState.RELEASED))


def packets(now_ms: int, train: str, number: PacketNumber, body: Value, count: int = 1) -> list[Packet]:
    date, seconds = ss126.time_to_wire(now_ms // 1000)
    header = {"NID_PACKET_ATO": number, "NID_OPERATIONAL": ss126.train_number_to_wire(train), "NID_ENGINE": int(train)}
    header |= {"T_Timestamp_Date": date, "T_Timestamp_Seconds": seconds}
    values = (header | body | {"N_Packet_Counter": n % 256} for n in range(count))
    return [Packet(Interface.SS126, codec("ss126").encode(value)) for value in values]


def measure(km: int, trains: int) -> dict[str, float]:
    network, costs = line(km), dict[str, float]()
    day = timetable(network, trains)
    now_ms, numbers = day.utc_ms(0), [service.number for service in day.services]
    with timed(costs, "TMS: plan the day"):
        tms = TrafficManagement(network, day)
        tms.wake(0)
    with timed(costs, "ATO-TS: cut the line"):
        trackside = AtoTrackside(network, network.ato_areas[0])
    requests = {
        train: packets(now_ms, train, PacketNumber.HANDSHAKE_REQUEST, {"versions": [{"M_ATO_Version": 0x0101}]})
        + packets(now_ms, train, PacketNumber.JOURNEY_PROFILE_REQUEST, {"NID_C": 1, "NID_SP": ss126.UNDEFINED_ID})
        + packets(now_ms, train, PacketNumber.STATUS_REPORT, REPORT, km * 1000 // REPORT_SPACING)
        for train in numbers
    }
    with timed(costs, "ATO-TS: serve the trains"):
        for _, message in tms.outbox:
            trackside.receive(now_ms, TMS, message)
        for train, sent in requests.items():
            for packet in sent:
                trackside.receive(now_ms, train, packet)
                trackside.outbox.clear()
    with timed(costs, "TMS: set the routes"):
        for train in numbers:
            set_routes(tms, train, km * 1000)
    if trackside.bad_packets:
        raise RuntimeError(f"{trackside.bad_packets} packets were refused, so the times mean nothing")
    return costs


def main() -> None:
    sizes = [(30, 10), (300, 10), (30, 100)]
    rounds = [[measure(*size) for _ in range(5)] for size in sizes]
    print(f"{'CPU time in ms, least of 5':28}" + "".join(f"{f'{km} km, {n} trains':>20}" for km, n in sizes))
    for name in rounds[0][0]:
        print(f"{name:28}" + "".join(f"{min(costs[name] for costs in found) * 1000:20.1f}" for found in rounds))


if __name__ == "__main__":
    main()
