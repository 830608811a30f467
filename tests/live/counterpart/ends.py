"""The two ends of a session."""

from collections import Counter
from datetime import date

from tests.live.counterpart import packets as p

DAY = (date(2026, 1, 5) - date(2010, 1, 1)).days
EIGHT_O_CLOCK = 8 * 3600
PASSED, STOPPED, DEPARTED = range(3)


def reference_to(packet):
    return {f"of_{name}": packet[name] for name in ("date", "seconds", "counter")}


class End:
    def __init__(self, link, train="12", engine=1001):
        self.link = link
        self.header = {"train": int(train.ljust(8, "f"), 16), "engine": engine, "date": DAY, "seconds": EIGHT_O_CLOCK}
        self.counters = Counter()
        self.heard = []

    def packet(self, number, **body):
        self.counters[number] += 1
        return {**self.header, "number": number, "counter": self.counters[number] % 256, **body}

    def send(self, number, **body):
        packet = self.packet(number, **body)
        self.link.send(p.encode(packet, self.link.b1))
        return packet

    def receive(self):
        if (data := self.link.receive()) is None:
            return None
        self.heard.append(packet := p.decode(data, self.link.b1))
        assert (packet["train"], packet["engine"]) == (self.header["train"], self.header["engine"])
        return packet


class Train(End):
    """It reports where it is told to be, and acknowledges each revision of its journey."""

    journey = None

    def ask(self, number, answer, **body):
        asked = self.send(number, **body)
        return asked, self.wait_for(answer)

    def wait_for(self, number):
        while True:
            packet = self.receive()
            if packet["number"] == p.JP:
                self.journey = packet
                if packet["status"] in (3, 4):
                    self.send(p.JP_ACK, **reference_to(packet))
            if packet["number"] == number:
                return packet
            assert packet["number"] == p.JP, f"packet {packet['number']} came where {number} was due"

    def shake_hands(self):
        return self.ask(p.HANDSHAKE, p.ACCEPT, versions=[{"version": 0x0101}])[1]

    def fetch_journey(self):
        """The timing points, each with what the journey profile and the segment profile say of it."""
        (entry,) = self.ask(p.JP_REQUEST, p.JP, country=1, segment=p.UNDEFINED)[1]["segments"]
        (self.segment,) = self.ask(p.SP_REQUEST, p.SP, segments=[{"country": 1, "id": entry["id"]}])[1]["segments"]
        assert self.segment["version"] == entry["version"]
        places = {point["id"]: point for point in self.segment["points"]}
        return [point | places[point["id"]] for point in entry["points"]]

    def report(self, point=None, progress=STOPPED):
        self.header["seconds"] += 1
        place = {"segment": p.UNDEFINED, "position": 0xFFFFFF, "point": p.UNDEFINED, "progress": 3}
        if point:
            place = {"segment": self.segment["id"], "position": point["location"], "point": point["id"]}
            place |= {"progress": progress, "accuracy": 1}
        status = {"state": 5, "length": 60, "driver": ord("A") << 120, "country": 1, "point_country": 1}
        report, answer = self.ask(p.REPORT, p.REPORT_ACK, **status, **place)
        assert reference_to(report).items() <= answer.items()

    def leave(self):
        self.send(p.END, reason=0)
        self.link.close()


class Trackside(End):
    """It serves one segment of level track. `stops` are (metres, arrival, departure), in seconds from 08:00."""

    def serve(self, length_m, balise_groups, stops):
        """Until the train disconnects."""
        while packet := self.receive():
            self.header["seconds"] = packet["seconds"]
            match packet["number"]:
                case p.HANDSHAKE:
                    assert {"version": 0x0101} in packet["versions"]
                    self.send(p.ACCEPT, country=1, trackside=1, version=0x0101, timeout=255, period=10)
                case p.JP_REQUEST:
                    self.send(p.JP, status=1, segments=[_entry(stops)])
                case p.SP_REQUEST:
                    assert packet["segments"] == [{"country": 1, "id": 77}]
                    self.send(p.SP, segments=[_segment(length_m, balise_groups, stops)])
                case p.REPORT:
                    self.send(p.REPORT_ACK, **reference_to(packet))
        self.link.drop()


def _entry(stops):
    points = [
        {"id": 100 + index, "date": DAY, "arrival": EIGHT_O_CLOCK + arrival, "is_last": int(departure is None)}
        | {"doors": 1, "central": 1, "closing": 1, "dwell": 5}
        | {"departure_date": DAY, "departure": EIGHT_O_CLOCK + (departure or 0)}
        for index, (_, arrival, departure) in enumerate(stops)
    ]
    return {"country": 1, "id": 77, "version": 0x0100, "nominal": 1, "points": points}


def _segment(length_m, balise_groups, stops):
    groups = [
        {"id": group, "balises": [{"index": index, "location": round(100 * at)} for index, at in enumerate(places)]}
        for group, places in balise_groups.items()
    ]
    points = [
        {"id": 100 + index, "location": 100 * metres, "tolerance": 4, "reached": 12, "name": [{"code": 65 + index}]}
        for index, (metres, _, _) in enumerate(stops)
    ]
    line = {"length": 100 * length_m, "eoa_offset": 1000, "utc_offset": 56, "altitude": 100_000}
    limits = {"speed": 12, "voltage": 1, "current": 1023}
    return {"country": 1, "id": 77, "valid": 1, "version": 0x0100, **line, **limits, "groups": groups, "points": points}
