"""Packets from the track. Distances are whole metres from the reference group, and speeds km/h."""

from itertools import pairwise

NID_C = 84
ON_BOARD, NATIONAL = 630, 635
"""Release speeds that encode to the special values."""
TRIP, SERVICE_BRAKE, NO_REACTION = range(3)


def packet(number, **variables):
    return {"NID_PACKET": number, "Q_DIR": 1, **variables}


def located(number, **variables):
    return packet(number, Q_SCALE=1, **variables)


def _increments(places):
    return [after - before for before, after in pairwise([0, *places])]


def authority(end, *, svl=0, release=0, speed=0, **more):
    danger_point = {"Q_DANGERPOINT": 1, "D_DP": svl, "V_RELEASEDP": release // 5} if svl else {"Q_DANGERPOINT": 0}
    plain = {"V_EMA": speed // 5, "T_EMA": 1023, "sections": [], "Q_SECTIONTIMER": 0, "Q_ENDTIMER": 0, "Q_OVERLAP": 0}
    return located(15, **{**plain, "L_ENDSECTION": end, **danger_point, **more})


def speeds(steps, end, *, q_front=0, categories=()):
    raw = [*(speed // 5 for speed in steps.values()), 127]
    entries = [
        {"D_STATIC": distance, "V_STATIC": speed, "Q_FRONT": q_front, "categories": list(categories)}
        for distance, speed in zip(_increments([*steps, end]), raw, strict=True)
    ]
    return located(27, speeds=entries)


def gradients(steps, end):
    entries = [
        {"D_GRADIENT": distance, "Q_GDIR": int(per_mille >= 0), "G_A": abs(per_mille)}
        for distance, per_mille in zip(_increments([*steps, end]), [*steps.values(), 255], strict=True)
    ]
    return located(21, gradients=entries)


def linking(groups, reaction=NO_REACTION):
    """`groups` gives the distance of each identity."""
    common = {"Q_NEWCOUNTRY": 0, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": reaction, "Q_LOCACC": 1}
    steps = zip(groups, _increments(groups.values()), strict=True)
    return located(5, links=[{"D_LINK": distance, "NID_BG": nid, **common} for nid, distance in steps])


def tsr(nid, start, length, speed, q_front=1):
    return located(65, NID_TSR=nid, D_TSR=start, L_TSR=length, Q_FRONT=q_front, V_TSR=speed // 5)


def condition(kind, start, length):
    return located(68, Q_TRACKINIT=0, conditions=[{"D_TRACKCOND": start, "L_TRACKCOND": length, "M_TRACKCOND": kind}])


def adhesion(start, length, slippery=True):
    return located(71, D_ADHESION=start, L_ADHESION=length, M_ADHESION=int(not slippery))


def mode_profile(start, length, *, window=0, mode=0):
    area = {"D_MAMODE": start, "M_MAMODE": mode, "V_MAMODE": 127, "L_MAMODE": length, "L_ACKMAMODE": window}
    return located(80, areas=[{**area, "Q_MAMODE": 0}])


def crossing(start, *, protected=False, stopping_area=None):
    stop = {"Q_STOPLX": 0} if stopping_area is None else {"Q_STOPLX": 1, "L_STOPLX": stopping_area}
    status = {"Q_LXSTATUS": 0} if protected else {"Q_LXSTATUS": 1, "V_LX": 4, **stop}
    return located(88, NID_LX=130, D_LX=start, L_LX=20, **status)


def level(distance, ntc=None, window=100):
    ordered = {"M_LEVELTR": 3} if ntc is None else {"M_LEVELTR": 1, "NID_NTC": ntc}
    return located(41, D_LEVELTR=32767 if distance is None else distance, levels=[{**ordered, "L_ACKLEVELTR": window}])


def session(establish):
    return packet(42, Q_RBC=int(establish), NID_C=NID_C, NID_RBC=1, NID_RADIO=2**64 - 1, Q_SLEEPSESSION=0)


def report_parameters(seconds=255, metres=32767, at_groups=False, places=()):
    locations = [{"D_LOC": distance, "Q_LGTLOC": by_front} for distance, by_front in places]
    return located(58, T_CYCLOC=seconds, D_CYCLOC=metres, M_LOC=1 if at_groups else 2, locations=locations)


def national_values(**changes):
    """The defaults of SUBSET-026 A.3.2 as raw values."""
    defaults = {
        "D_VALIDNV": 32767, "countries": [{"NID_C": NID_C}], "V_NVSHUNT": 6, "V_NVSTFF": 8, "V_NVONSIGHT": 6,
        "V_NVLIMSUPERV": 20, "V_NVUNFIT": 20, "V_NVREL": 8, "D_NVROLL": 2, "Q_NVSBTSMPERM": 1, "Q_NVEMRRLS": 0,
        "Q_NVGUIPERM": 0, "Q_NVSBFBPERM": 0, "Q_NVINHSMICPERM": 0, "V_NVALLOWOVTRP": 0, "V_NVSUPOVTRP": 6,
        "D_NVOVTRP": 200, "T_NVOVTRP": 60, "D_NVPOTRP": 200, "M_NVCONTACT": 2, "T_NVCONTACT": 255, "M_NVDERUN": 1,
        "D_NVSTFF": 32767, "Q_NVDRIVER_ADHES": 0, "A_NVMAXREDADH1": 20, "A_NVMAXREDADH2": 14, "A_NVMAXREDADH3": 14,
        "Q_NVLOCACC": 12, "M_NVAVADH": 0, "M_NVEBCL": 9, "Q_NVKINT": 0,
    }  # fmt: skip
    return located(3, **{**defaults, **changes})
