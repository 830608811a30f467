"""Feeds saved findings to their targets again."""

from collections.abc import Sequence

from atolab.errors import InputError
from atolab.fuzzing.agents import JOURNEY, Agents, Moment
from atolab.fuzzing.cases import Case, Symptom
from atolab.fuzzing.command import Command
from atolab.fuzzing.decoders import Decoders
from atolab.fuzzing.device import Device
from atolab.fuzzing.dialogue import Parties
from atolab.fuzzing.findings import FindingFile
from atolab.fuzzing.history import record
from atolab.fuzzing.sources import Layout
from atolab.live.links.peers import Peer
from atolab.scenario import files as scenario_files


class Replayer:
    """`program` is for findings of the target "command", and `peer` for those of "device"."""

    def __init__(self, limit_s: float, program: Sequence[str] = (), peer: Peer | None = None) -> None:
        self._limit_s = limit_s
        self._program = program
        self._peer = peer
        self._agents: dict[str, Agents] = {}

    def replay(self, file: FindingFile) -> Symptom | None:
        """What the inputs show now."""
        if file.target == "agents":
            agents, case = self._agents_of(file), file.case(Moment)
            try:
                return agents.check(case)
            except InputError as error:
                file.document.refuse(("setting",), str(error))
        if file.target == "device":
            if self._peer is None:
                file.document.refuse(("target",), "name the device to replay it against: --device URL")
            call = file.case(Parties)
            with Device(self._peer, call.setting, self._limit_s) as device:
                return device.check(call)
        packets = _packets_of(file)
        if file.target == "decoders":
            return Decoders([packets.setting], self._limit_s).check(packets)
        if not self._program:
            file.document.refuse(("target",), "name the decoder to replay it against: replay FILE -- PROGRAM")
        with Command(packets.setting, self._program, self._limit_s) as command:
            return command.check(packets)

    def _agents_of(self, file: FindingFile) -> Agents:
        if (key := repr(file.scenario)) not in self._agents:
            if file.scenario is None:
                scenario = scenario_files.load_scenario(JOURNEY)
            else:
                scenario = scenario_files.read_scenario(file.document, dict(file.scenario), ("scenario",))
            self._agents[key] = Agents(record(scenario), scenario.wire_profile, self._limit_s)
        return self._agents[key]


def _packets_of(file: FindingFile) -> Case[Layout]:
    case = file.case(Layout)
    try:
        _ = case.setting.codec
    except InputError as error:
        file.document.refuse(("setting",), str(error))
    return case
