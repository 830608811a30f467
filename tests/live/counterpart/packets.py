"""SUBSET-126 as the KTCS implementation has it, and with `b1` the seven departures that the standard probably makes."""

from bitstring import BitArray, Bits, Reader

HANDSHAKE, ACCEPT, REJECT, JP_REQUEST, JP, JP_ACK, SP_REQUEST, SP, REPORT, REPORT_ACK, PLEASE_END, END = range(12)
UNDEFINED = 0xFFFFFFFF


class Walk:
    """Goes through a layout once, either reading into a dictionary or writing from one. Missing values are 0."""

    def __init__(self, b1, data=None):
        self.b1 = b1
        self.reader = None if data is None else Reader(Bits.from_bytes(data))
        self.written = BitArray()

    def fields(self, record, /, **widths):
        """Returns the last one."""
        for name, width in widths.items():
            if self.reader:
                record[name] = self.reader.read_value(f"u{width}")
            else:
                self.written.append(f"u{width}={record.get(name, 0)}")
        return record.get(name, 0)

    def each(self, record, name, width=5):
        count = self.fields({"count": len(record.get(name, ()))}, count=width)
        return record.setdefault(name, [{} for _ in range(count)])

    def ends(self, record):
        if record.get("range", 0) in (0, 2):
            self.fields(record, start=24)
        if record.get("range", 0) in (1, 2):
            self.fields(record, end=24)


def encode(packet, b1):
    walk = Walk(b1)
    _packet(walk, packet)
    if not b1:
        length, walk = len(walk.written), Walk(b1)
        _packet(walk, {**packet, "bits": length})
    return walk.written.to_bytes()


def decode(data, b1):
    walk, packet = Walk(b1, data), {}
    _packet(walk, packet)
    assert walk.reader.remaining < 8, f"{data.hex()} is longer than its fields"
    assert b1 or packet["bits"] == walk.reader.pos
    return packet


def _packet(w, p):
    number = w.fields(p, number=8)
    if not w.b1:
        w.fields(p, bits=16)
    w.fields(p, train=32, engine=24, date=15, seconds=17, counter=8)
    _BODIES[number](w, p)


def _handshake(w, p):
    for version in w.each(p, "versions"):
        w.fields(version, version=16)
    if w.b1:
        w.fields(p, handover=1)


def _reject(w, p):
    if w.fields(p, reason=2) == 1 or not w.b1:
        w.fields(p, country=10, trackside=14)


def _acknowledgement(w, p):
    w.fields(p, of_date=15, of_seconds=17, of_counter=8)


def _journey(w, p):
    for segment in w.each(p, "segments", 8) if w.fields(p, status=3) in (1, 3, 4) else ():
        w.fields(segment, country=10, id=32, version=16, nominal=1)
        for point in w.each(segment, "points"):
            w.fields(point, id=32, date=15, arrival=17, window=10, alignment=2, passes=2, is_last=2, summer=1)
            if point.get("passes", 0) == 0:
                w.fields(point, doors=2, central=1, relaxed=1)
                if point.get("is_last", 0) != 1 and not (w.fields(point, hold=1) and w.b1):
                    w.fields(point, departure_date=15, departure=17, dwell=10, closing=1)
        for constraint in w.each(segment, "constraints"):
            w.fields(constraint, type=3, range=2)
            w.ends(constraint) if w.b1 else w.fields(constraint, start=24, end=24)
            if widths := {0: {"front": 1, "speed": 7}, 1: {"adhesion": 3}, 4: {"current": 10}}.get(constraint["type"]):
                w.fields(constraint, **widths)


def _segment_request(w, p):
    for segment in w.each(p, "segments"):
        w.fields(segment, country=10, id=32)


def _segments(w, p):
    for s in w.each(p, "segments"):
        if w.fields(s, country=10, id=32, valid=1):
            if w.fields(s, version=16, length=24, eoa_offset=24, utc_offset=7, altitude=20, contact=2):
                w.fields(s, next_country=10, next_trackside=14, next_segment_country=10, next_segment=32)
            _profiles(w, s)
            _places(w, s)
            _areas(w, s)


def _profiles(w, s):
    def speed(record):
        w.fields(record, speed=7, front=1)
        for category in w.each(record, "categories"):
            w.fields(category, kind=2, category=4, speed=7)

    def voltage(record):
        if w.fields(record, voltage=4):
            w.fields(record, traction=10)

    for name, values in {
        "speeds": speed,
        "gradients": lambda record: w.fields(record, gradient=10, uphill=1),
        "curves": lambda record: w.fields(record, radius=5),
        "voltages": voltage,
        "currents": lambda record: w.fields(record, current=10),
    }.items():
        values(s)
        for change in w.each(s, name):
            w.fields(change, location=24)
            values(change)


def _places(w, s):
    for group in w.each(s, "groups"):
        if w.fields(group, is_foreign=1):
            w.fields(group, country=10)
        w.fields(group, id=14)
        for balise in w.each(group, "balises", 3):
            w.fields(balise, index=3, location=24)
    for point in w.each(s, "points"):
        w.fields(point, id=32, location=24, tolerance=5, reached=5)
        for letter in w.each(point, "name", 8):
            w.fields(letter, code=8)


def _areas(w, s):
    def areas(name, **widths):
        for area in w.each(s, name):
            w.fields(area, range=2, **widths)
            w.ends(area)

    areas("platforms")
    areas("tunnels", category=2)
    areas("axle_loads", category=7, speed=7, front=1)
    for crossing in w.each(s, "crossings"):
        w.fields(crossing, nominal=24, reverse=24)
    areas("braking_distances", distance=24, emergency=1, gradient=8, uphill=1)
    for brake in ("regenerative", "eddy_service", "eddy_emergency", "magnetic", "dynamic"):
        areas(f"no_{brake}")
    areas("dynamic_limits", force=16)


def _report(w, p):
    w.fields(p, state=4, indicators=16, speed=10, length=12 if w.b1 else 16, driver=128)
    if w.fields(p, country=10, segment=32, position=24, point_country=10, point=32, progress=2) == 1:
        w.fields(p, accuracy=2)
    for estimate in w.each(p, "estimates"):
        w.fields(estimate, country=10, id=32, date=15, seconds=17)


_BODIES = {
    HANDSHAKE: _handshake,
    ACCEPT: lambda w, p: w.fields(p, country=10, trackside=14, version=16, timeout=8, period=8),
    REJECT: _reject,
    JP_REQUEST: lambda w, p: w.fields(p, country=10, segment=32),
    JP: _journey,
    JP_ACK: _acknowledgement,
    SP_REQUEST: _segment_request,
    SP: _segments,
    REPORT: _report,
    REPORT_ACK: _acknowledgement,
    PLEASE_END: lambda w, p: None,
    END: lambda w, p: w.fields(p, reason=4 if w.b1 else 3),
}
