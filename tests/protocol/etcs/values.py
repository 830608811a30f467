"""Small ETCS values, and bits packed without the codec."""

POSITION = {
    "NID_PACKET": 0, "Q_SCALE": 1, "NID_LRBG": 7, "D_LRBG": 120, "Q_DIRLRBG": 1, "Q_DLRBG": 1, "L_DOUBTOVER": 5,
    "L_DOUBTUNDER": 5, "Q_INTEGRITY": 0, "Q_LENGTH": 0, "V_TRAIN": 16, "Q_DIRTRAIN": 1, "M_MODE": 0, "M_LEVEL": 3,
}  # fmt: skip
AUTHORITY = {
    "NID_PACKET": 15, "Q_DIR": 1, "Q_SCALE": 1, "V_EMA": 0, "T_EMA": 1023, "sections": [], "L_ENDSECTION": 900,
    "Q_SECTIONTIMER": 0, "Q_ENDTIMER": 0, "Q_DANGERPOINT": 0, "Q_OVERLAP": 0,
}  # fmt: skip


def packet(number, direction=1, **variables):
    return {"NID_PACKET": number, "Q_DIR": direction, **variables}


def restriction(identity=1, direction=1, **changes):
    return packet(65, direction, Q_SCALE=1, NID_TSR=identity, D_TSR=100, L_TSR=200, Q_FRONT=0, V_TSR=8) | changes


def gradient(direction=1):
    return packet(21, direction, Q_SCALE=1, gradients=[{"D_GRADIENT": 0, "Q_GDIR": 1, "G_A": 5}])


def to_train(number, *packets, **variables):
    return {"NID_MESSAGE": number, "T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 7, "packets": list(packets), **variables}


def to_track(number, *packets, **variables):
    return {"NID_MESSAGE": number, "T_TRAIN": 1, "NID_ENGINE": 9, "packets": list(packets), **variables}


def telegram(position=0, *packets, of=1, **changes):
    header = {"Q_UPDOWN": 1, "M_VERSION": 48, "Q_MEDIA": 0, "N_PIG": position, "N_TOTAL": of - 1, "M_DUP": 0}
    return {**header, "M_MCOUNT": 255, "NID_C": 84, "NID_BG": 7, "Q_LINK": 1, "packets": list(packets), **changes}


def packed(*fields):
    """Pairs of a width and a value, filled with zeros to a whole byte."""
    bits = "".join(f"{value:0{width}b}" for width, value in fields)
    return (int(bits, 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)
