"""Many trains report to one served ATO-TS, each every second: python -m benchmarks.sessions [SCHEME [SECONDS]]

The ATO-TS runs with its TMS in a process of its own, and the trains in this one, over loopback. It needs Linux.
"""

import asyncio
import json
import os
import re
import statistics
import sys
import time
from asyncio.subprocess import DEVNULL
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from atolab.live.certificates import Authority
from atolab.live.clock import Clock
from atolab.live.identity import Party
from atolab.live.links.connection import Connection, Receiver
from atolab.live.links.peers import Peer, Security
from atolab.live.links.sockets import Sockets
from atolab.live.log import Log
from atolab.live.options import allow_many_sockets
from atolab.scenario.model import FIRST_ENGINE
from protocol import Value, codec, ss126
from protocol.ss126 import PacketNumber

SIZES = (200, 2000)
JOINING_AT_ONCE = 20
LONGEST_WAIT_S = 60
TRACKSIDE = Party.trackside(1, 1)
TRAIN_FILE = Path(__file__).parents[1] / "examples" / "train.yaml"


def scenario(trains: int) -> dict[str, object]:
    """Each train has a track of its own, so that all can be on their way at once."""
    tracks = [f"t{number}" for number in range(trains)]

    def station(name: str, start: int) -> dict[str, object]:
        return {"name": name, "platforms": [{"id": t, "track": t, "start": start, "end": start + 100} for t in tracks]}

    def service(number: int, track: str) -> dict[str, object]:
        calls = [{"station": "A", "departure": "08:00"}, {"station": "B", "arrival": "08:03"}]
        return {"number": number, "calls": [call | {"platform": track} for call in calls]}

    network = {
        "tracks": [{"id": track, "start": 0, "end": 2000} for track in tracks],
        "speed_limits": [{"start": 0, "speed": "80 km/h"}],
        "stations": [station("A", 100), station("B", 1600)],
        "balise_groups": [{"id": id, "track": track, "position": 50} for id, track in enumerate(tracks)],
    }
    timetable = {"services": [service(number, track) for number, track in enumerate(tracks, 1)]}
    header = {"format": "atolab-scenario", "version": 1}
    return {**header, "network": network, "train_types": {"unit": str(TRAIN_FILE)}, "timetable": timetable}


class Train(Receiver):
    def __init__(self, sockets: Sockets, peer: Peer, number: int) -> None:
        engine, self._codec = FIRST_ENGINE + number - 1, codec("ss126", profile=sockets.layout)
        self._header = {"NID_OPERATIONAL": ss126.train_number_to_wire(str(number)), "NID_ENGINE": engine}
        self._caller = sockets.caller(peer, Party.engine(engine), TRACKSIDE, self)
        self._answers = asyncio.Queue[Value]()
        self._counter = 0
        self.unanswered: dict[int, float] = {}
        self.latencies_s: list[float] = []

    async def join(self) -> None:
        await self._ask(PacketNumber.HANDSHAKE_REQUEST, {"versions": [{"M_ATO_Version": 0x0101}]})
        journey = await self._ask(PacketNumber.JOURNEY_PROFILE_REQUEST, {"NID_C": 1, "NID_SP": ss126.UNDEFINED_ID})
        (entry,) = journey["segments"]
        self._segment = {"NID_C": 1, "NID_SP": entry["NID_SP"]}
        self._origin, self._destination = (point["NID_TP"] for point in entry["timing_points"])
        await self._ask(PacketNumber.SEGMENT_PROFILE_REQUEST, {"segments": [self._segment]})

    def report(self, second: int) -> None:
        date, seconds = ss126.time_to_wire(time.time() + 100)
        status = {
            "M_ATO_State": ss126.AtoState.EG,
            "Q_STR_Indicators": 0,
            "V_TRAIN_ATO": 36,
            "L_TRAIN": 60,
            "DRIVER_ID": "A",
            "position": {**self._segment, "D_Sending_Position": 100 * min(200 + 10 * second, 1600)},
            "last_point": {"NID_C": 1, "NID_TP": self._origin, "Q_Pass_Stop_Depart": ss126.PassStopDepart.DEPARTED},
            "estimates": [
                {"NID_C": 1, "NID_TP": self._destination, "T_Arrival_Date": date, "T_Arrival_Seconds": seconds}
            ],
        }
        sent_s = time.perf_counter()
        self._send(PacketNumber.STATUS_REPORT, status)
        self.unanswered[self._counter] = sent_s

    def received(self, connection: Connection, packet: bytes) -> None:
        value = self._codec.decode(packet)
        if value["NID_PACKET_ATO"] == PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT:
            self.latencies_s.append(time.perf_counter() - self.unanswered.pop(value["N_STR_Reference_Packet_Counter"]))
        else:
            self._answers.put_nowait(value)

    async def _ask(self, number: PacketNumber, body: Value) -> Value:
        self._send(number, body)
        return await asyncio.wait_for(self._answers.get(), LONGEST_WAIT_S)

    def _send(self, number: PacketNumber, body: Value) -> None:
        self._counter = (self._counter + 1) % 256
        date, seconds = ss126.time_to_wire(time.time())
        stamp = {"T_Timestamp_Date": date, "T_Timestamp_Seconds": seconds, "N_Packet_Counter": self._counter}
        self._caller.send(self._codec.encode({"NID_PACKET_ATO": number, **self._header, **stamp, **body}))


class Silent(Log):
    def write(self, record: dict[str, object]) -> None:
        pass


def usage(pid: int) -> tuple[float, float]:
    """Resident KiB, and seconds of CPU."""
    resident = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return float(resident), sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


async def started_at(log: Path, process: asyncio.subprocess.Process) -> str:
    while '"started"' not in (text := log.read_text()):
        if process.returncode is not None:
            raise RuntimeError(f"the ATO-TS has not started: {text}")
        await asyncio.sleep(0.2)
    return str(json.loads(text.splitlines()[0])["details"]["url"])


async def keep_reporting(trains: list[Train], seconds: int) -> None:
    """Spread evenly over each second, and whether or not the last report was answered."""
    began_s = time.perf_counter()
    for second in range(seconds):
        for index, train in enumerate(trains):
            await asyncio.sleep(max(began_s + second + index / len(trains) - time.perf_counter(), 0))
            train.report(second)
    with suppress(TimeoutError):
        async with asyncio.timeout(10):  # the time-out that the ATO-TS has announced
            while any(train.unanswered for train in trains):
                await asyncio.sleep(0.01)


async def measure(folder: Path, scheme: str, count: int, seconds: int) -> dict[str, float]:
    (folder / "scenario.json").write_text(json.dumps(scenario(count)))
    authority = Authority(folder)
    for party in [TRACKSIDE, *map(Party.engine, range(FIRST_ENGINE, FIRST_ENGINE + count))] * (scheme == "tls"):
        authority.issue(party.file_stem, [party.certified_name], datetime.now(UTC) + timedelta(days=1))
    options = ["--listen", f"{scheme}://127.0.0.1:0", "--certs", str(folder), "--start", "08:00", "--json"]
    command = [sys.executable, "-m", "atolab", "serve", "ato-ts", str(folder / "scenario.json"), *options]
    with (log := folder / "log").open("w") as file:
        # As if from another terminal: Linux would otherwise make the trains and the ATO-TS split one share of the CPU.
        process = await asyncio.create_subprocess_exec(*command, stdout=DEVNULL, stderr=file, start_new_session=True)
    try:
        peer = Peer.at(await started_at(log, process), "ss126", security=Security(folder))
        idle_kib, _ = usage(process.pid)
        async with Sockets(Clock(0), Silent(), "ktcs" if scheme == "ktcs-udp" else "b1") as sockets:
            trains = [Train(sockets, peer, number) for number in range(1, count + 1)]
            for first in range(0, count, JOINING_AT_ONCE):
                await asyncio.gather(*(train.join() for train in trains[first : first + JOINING_AT_ONCE]))
            began_s, (_, cpu_before_s) = time.perf_counter(), usage(process.pid)
            await keep_reporting(trains, seconds)
            wall_s, (busy_kib, cpu_after_s) = time.perf_counter() - began_s, usage(process.pid)
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.wait()
    latencies_ms = [1000 * latency for train in trains for latency in train.latencies_s]
    return {
        "reports a second": count * seconds / wall_s,
        "reports unanswered": count * seconds - len(latencies_ms),
        "acknowledgement, median (ms)": statistics.median(latencies_ms),
        "acknowledgement, 99th percentile (ms)": statistics.quantiles(latencies_ms, n=100)[-1],
        "acknowledgement, longest (ms)": max(latencies_ms),
        "CPU of the ATO-TS (%)": 100 * (cpu_after_s - cpu_before_s) / wall_s,
        "memory with no session (MiB)": idle_kib / 1024,
        "memory for each session (KiB)": (busy_kib - idle_kib) / count,
        "load average of the machine": os.getloadavg()[0],
    }


def main(scheme: str = "tls", seconds: str = "30") -> None:
    allow_many_sockets()
    results = []
    for count in SIZES:
        with TemporaryDirectory() as folder:
            results.append(asyncio.run(measure(Path(folder), scheme, count, int(seconds))))
    print(f"{f'{scheme}, {seconds} s':40}" + "".join(f"{f'{count} sessions':>16}" for count in SIZES))
    for name in results[0]:
        print(f"{name:40}" + "".join(f"{result[name]:16.1f}" for result in results))


if __name__ == "__main__":
    main(*sys.argv[1:])
