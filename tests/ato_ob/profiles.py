"""Journey and segment profiles for scripted tests, in metres and seconds from the start of a test."""

from protocol import ss126
from protocol.ss126 import Range, StopSkipPass

START_MS = 1_777_881_600_000  # 2026-05-04 08:00 UTC
COUNTRY = 7


def cm(metres):
    return round(100 * metres)


def when(stem, seconds):
    date, of_day = ss126.time_to_wire(START_MS // 1000 + seconds)
    return {f"{stem}_Date": date, f"{stem}_Seconds": of_day}


def area(start, end, **fields):
    return {"Q_Range": Range.STARTS_AND_ENDS, "D_Start_Location": cm(start), "D_End_Location": cm(end), **fields}


def constraint(kind, start, end, **fields):
    ends = {"D_TC_Start_Location": cm(start), "D_TC_End_Location": cm(end)}
    return {"Q_TC_Type": kind, "Q_Range": Range.STARTS_AND_ENDS, **ends, **fields}


def group(number, at):
    balises = [{"N_PIG": n, "D_Location": cm(at + 3 * n)} for n in range(2)]
    return {"Q_NEWNID_C": 0, "NID_BG": number, "balises": balises}


def segment(number, **changes):
    """1000 m. Segment n has balise groups 10n at 100 m and 10n + 1 at 600 m, and timing point n at 300 m."""
    point = {
        "NID_TP": number,
        "D_Location": cm(300),
        "Q_Stop_Location_Tolerance": ss126.tolerance_to_wire(0.5),
        "Q_STP_Reached": ss126.tolerance_to_wire(10),
        "X_TEXT": f"Station {number}",
    }
    return {
        **ss126.empty_segment_lists(),
        "NID_C": COUNTRY,
        "NID_SP": number,
        "Q_SP_Status": 1,
        "M_SP_Version": 1,
        "L_SP": cm(1000),
        "D_EoA_Offset": cm(10),
        "Q_UTC_Offset": 60,  # one hour east
        "M_SP_Altitude": 100_000,
        "Q_ATOTS_Contact_Info_Dir": 0,
        "V_STATIC": 20,
        "Q_FRONT": 0,
        "category_speeds": [],
        "G_New_Gradient": 0,
        "Q_GDIR": 1,
        "Q_Radius_Category": 0,
        "M_VOLTAGE": ss126.Voltage.DC_1500_V,
        "NID_CTRACTION": 0,
        "M_CURRENT": ss126.NO_CURRENT_LIMIT,
        "balise_groups": [group(10 * number, 100), group(10 * number + 1, 600)],
        "timing_points": [point],
        "platforms": [area(180, 310)],
        **changes,
    }


def border(trackside, first_segment):
    return {
        "Q_ATOTS_Contact_Info_Dir": ss126.ContactDirection.NOMINAL,
        "contact": {"NID_C": COUNTRY, "NID_ATOTS": trackside},
        "contact_segment": {"NID_C": COUNTRY, "NID_SP": first_segment},
    }


def call(number, kind=StopSkipPass.STOP, *, last=False, arrival=None, departure=None, **changes):
    """By default the train is due at point n after 100 (n - 1) s, and leaves 20 s later."""
    arrival = 100 * (number - 1) if arrival is None else arrival
    return {
        "NID_TP": number,
        **when("T_Latest_Arrival", arrival),
        "T_Arrival_Window": 0,
        "Q_TP_Alignment": 0,
        "Q_Stop_Skip_Pass": kind,
        "Q_TP_Information": int(last),
        "Q_Day_Light_Saving": 0,
        "Q_Opening_Door_Side": ss126.DoorSide.LEFT,
        "Q_Centralised_Opening": 1,
        "Q_Relaxed_Coupler": 0,
        "Q_Train_Hold": 0,
        **when("T_Departure", arrival + 20 if departure is None else departure),
        "T_Minimum_Dwell_Time": 10,
        "Q_Automatic_Closing": 1,
        **changes,
    }


def entry(number, *calls, **changes):
    listed = {"timing_points": list(calls), "constraints": []}
    return {"NID_C": COUNTRY, "NID_SP": number, "M_SP_Version": 1, "Q_SP_DIR": 1, **listed, **changes}


def stops(first=1, last=4, *, ends=True):
    return [entry(n, call(n, last=ends and n == last)) for n in range(first, last + 1)]
