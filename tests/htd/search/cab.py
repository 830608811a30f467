"""The on-board of a vehicle in the search, for one mission."""

import math

from etcs_stub.trackside.htd.trains import Integrity
from protocol import etcs
from protocol.etcs import Mode, TrainPacket
from tests.etcs_trackside import rig
from tests.htd.search.vehicles import DOUBT
from tests.htd.search.world import Message

AXLES = 4
PATIENCE_TICKS = 10
Q_INTEGRITY = {Integrity.NO_INFORMATION: 0, Integrity.CONFIRMED: 1, Integrity.LOST: 3}


class Cab(rig.Cab):
    """It knows no more than its vehicle would report."""

    def __init__(self, world, vehicle):
        self.vehicle, self._started_at, way = vehicle, world.tick, vehicle.way
        tracks = world.paths[way].track_ids
        super().__init__(world, 0, vehicle.name, way=way.direction.value, tracks=tracks, clock=world.now_ms // 10)

    def operate(self, kind):
        self._look_out()
        if kind == "start-mission":
            self._started_at = self.rig.tick
            self.connect()
            self.start()
        elif kind == "end-mission":
            self.end_mission()
        elif kind == "enter-length":
            self.give_train_data()
        elif not self.heard and self.rig.tick >= self._started_at + PATIENCE_TICKS:
            self.operate("start-mission")
        elif self.mode is Mode.SB:
            self.start()
        else:
            self.report()

    def hear(self, data):
        self._look_out()
        if self.vehicle.in_mission:
            super().hear(data)

    def origin_of(self, message):
        return self._origin(message)

    def position(self):
        report = self.vehicle.report(self.rig.tick)
        packet = {"L_DOUBTOVER": DOUBT, "L_DOUBTUNDER": DOUBT, "Q_INTEGRITY": Q_INTEGRITY[report.integrity]}
        if report.integrity is Integrity.CONFIRMED:
            packet["L_TRAININT"] = max(math.ceil(report.front - report.confirmed_rear), 0)  # it may have rolled back
        return super().position() | packet

    def say(self, number, *packets, **fields):
        self.send(number, *packets, **fields)

    def send(self, number, *packets, **fields):
        header = {"NID_MESSAGE": number, "T_TRAIN": self.clock, "NID_ENGINE": int(self.number)}
        data = rig.RADIO.encode({**header, "packets": list(packets), **fields})
        has_position = any(packet["NID_PACKET"] == TrainPacket.POSITION_REPORT for packet in packets)
        report = self.vehicle.report(self.rig.tick) if has_position else None
        self.rig.send(self.vehicle, Message(report, number == etcs.Message.END_OF_MISSION, data))

    def _look_out(self):
        vehicle = self.vehicle
        self.path, self.length = self.rig.paths[vehicle.way], round(vehicle.data_length)
        self.front, self.speed = vehicle.front + vehicle.error, vehicle.speed
        self.lrbg = self._last_group()
        if self.mode is Mode.OS and self.front - DOUBT >= self.authority.on_sight_until:
            self.mode = Mode.FS

    def _take_authority(self, heard):
        if heard.origin <= self.front:  # or else it has rolled back out of the track description
            super()._take_authority(heard)

    def _stop_if_possible(self, heard):
        if self.mode in (Mode.FS, Mode.OS):  # SUBSET-026 4.8.4
            super()._stop_if_possible(heard)

    def _stand(self):
        """Train detection is the world's."""
