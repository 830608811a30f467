"""The variables of SUBSET-126. Each converts to and from SI units: ``V_STATIC.from_si(22.3, math.floor)``.

Provisional: the text was not available. Widths are those of one implementation. `evidence` rates the meaning.
"""

from protocol import common
from protocol.declare import Variable
from protocol.declare.wording import Clock, Parts, Printed
from protocol.perception.codes import ObjectClass
from protocol.ss126 import codes
from protocol.ss126.conversions import LARGEST_RADII_M, TOLERANCES_M, date_text

_TWO = "two sources"
_ONE = "one implementation"
_INFERRED = "inferred"
_OURS = "our own"
_UNDEFINED = {codes.UNDEFINED_ID: "undefined"}


def _flag(name: str, description: str, off: str = "no", on: str = "yes") -> Variable:
    return Variable(name, 1, description, codes={0: off, 1: on}, evidence=_TWO)


def _distance(name: str, description: str) -> Variable:
    return Variable(name, 24, description, unit="cm", show=Printed("%.2f m", 0.01), evidence=_INFERRED)


def _speed(name: str, description: str, evidence: str) -> Variable:
    return Variable(name, 7, description, unit="km/h", resolution=5, maximum=120, evidence=evidence)


def _version(name: str, description: str) -> Variable:
    return Variable(name, 16, description, show=Parts("{}.{}", (8, 8)), evidence=_INFERRED)


def _tolerance(name: str, description: str) -> Variable:
    table = {code: f"{metres} m" for code, metres in enumerate(TOLERANCES_M)}
    return Variable(name, 5, description, codes={**table, codes.NO_TOLERANCE: "no requirement"}, evidence=_ONE)


def _time(stem: str, description: str) -> tuple[Variable, Variable]:
    date = Variable(f"{stem}_Date", 15, f"{description}: days from 2010-01-01", show=date_text, evidence=_ONE)
    seconds = Variable(
        f"{stem}_Seconds",
        17,
        f"{description}: seconds from midnight",
        unit="s",
        maximum=86399,
        special={codes.UNDEFINED_SECONDS: "undefined"},
        show=Clock(" UTC"),
        evidence=_ONE,
    )
    return date, seconds


# Header and session
NID_PACKET_ATO = Variable("NID_PACKET_ATO", 8, "Packet number", evidence=_TWO)
L_PACKET_ATO = Variable("L_PACKET_ATO", 16, "Length of the packet without padding", unit="bits", evidence=_ONE)
NID_OPERATIONAL = common.NID_OPERATIONAL.but(evidence=_TWO)
NID_ENGINE = common.NID_ENGINE.but(evidence=_TWO)
T_Timestamp_Date, T_Timestamp_Seconds = _time("T_Timestamp", "Time of sending")
N_Packet_Counter = Variable("N_Packet_Counter", 8, "Differs between successive packets of one number", evidence=_TWO)
N_ITER = Variable("N_ITER", 5, "Number of entries", evidence=_ONE)
NID_C = Variable("NID_C", 10, "Country or region", evidence=_TWO)
NID_ATOTS = Variable("NID_ATOTS", 14, "ATO trackside within NID_C", evidence=_TWO)
M_ATO_Version = _version("M_ATO_Version", "ATO system version")
Q_Handover = _flag("Q_Handover", "The train is being handed over (name, place and width are our guess)").but(
    default=0, evidence=_INFERRED
)
T_Timeout_ATOTS_Response = Variable("T_Timeout_ATOTS_Response", 8, "Time to wait for answers", unit="s", evidence=_ONE)
T_Reporting_Time = Variable("T_Reporting_Time", 8, "Cycle of status reports; 0 for none", unit="s", evidence=_ONE)
Q_Reject_Reason = Variable("Q_Reject_Reason", 2, "Why a handshake fails", codes=codes.RejectReason, evidence=_TWO)
Q_Termination_Reason = Variable(
    "Q_Termination_Reason", 4, "Why the session ends", codes=codes.TerminationReason, evidence=_TWO
)
T_JP_Reference_Timestamp_Date, T_JP_Reference_Timestamp_Seconds = _time("T_JP_Reference_Timestamp", "Profile's time")
N_JP_Reference_Packet_Counter = Variable("N_JP_Reference_Packet_Counter", 8, "Profile's counter", evidence=_TWO)
T_STR_Reference_Timestamp_Date, T_STR_Reference_Timestamp_Seconds = _time("T_STR_Reference_Timestamp", "Report's time")
N_STR_Reference_Packet_Counter = Variable("N_STR_Reference_Packet_Counter", 8, "Report's counter", evidence=_TWO)

# Journey profile
Q_JP_Status = Variable("Q_JP_Status", 3, "Status of the journey profile", codes=codes.JourneyStatus, evidence=_ONE)
N_ITER_SP = Variable("N_ITER_SP", 8, "Number of segments", evidence=_ONE)
NID_SP = Variable("NID_SP", 32, "Segment within NID_C", special=_UNDEFINED, evidence=_TWO)
M_SP_Version = _version("M_SP_Version", "Version of the segment profile")
Q_SP_DIR = Variable("Q_SP_DIR", 1, "Direction of travel in the segment", codes=codes.Direction, evidence=_ONE)
NID_TP = Variable("NID_TP", 32, "Timing point within NID_C", special=_UNDEFINED, evidence=_TWO)
T_Latest_Arrival_Date, T_Latest_Arrival_Seconds = _time("T_Latest_Arrival", "Latest arrival")
T_Arrival_Window = Variable("T_Arrival_Window", 10, "How early the train may arrive", unit="s", evidence=_INFERRED)
Q_TP_Alignment = Variable("Q_TP_Alignment", 2, "Part of the train to align", codes=codes.Alignment, evidence=_TWO)
Q_Stop_Skip_Pass = Variable("Q_Stop_Skip_Pass", 2, "What to do at the point", codes=codes.StopSkipPass, evidence=_TWO)
Q_TP_Information = Variable("Q_TP_Information", 2, "Role of the point", codes=codes.PointInformation, evidence=_TWO)
Q_Day_Light_Saving = _flag("Q_Day_Light_Saving", "Summer time applies")
Q_Opening_Door_Side = Variable("Q_Opening_Door_Side", 2, "Doors to open", codes=codes.DoorSide, evidence=_TWO)
Q_Centralised_Opening = _flag("Q_Centralised_Opening", "Who opens the doors", "by passengers", "centrally")
Q_Relaxed_Coupler = _flag("Q_Relaxed_Coupler", "Relax the couplers")
Q_Train_Hold = _flag("Q_Train_Hold", "Hold the train")
T_Departure_Date, T_Departure_Seconds = _time("T_Departure", "Departure")
T_Minimum_Dwell_Time = Variable("T_Minimum_Dwell_Time", 10, "Shortest stay", unit="s", evidence=_TWO)
Q_Automatic_Closing = _flag("Q_Automatic_Closing", "The ATO closes the doors")
Q_TC_Type = Variable("Q_TC_Type", 3, "Kind of temporary constraint", codes=codes.ConstraintType, evidence=_ONE)
Q_Range = Variable("Q_Range", 2, "What the area does in this segment", codes=codes.Range, evidence=_TWO)
D_TC_Start_Location = _distance("D_TC_Start_Location", "Start of the constraint")
D_TC_End_Location = _distance("D_TC_End_Location", "End of the constraint")
Q_FRONT = Variable("Q_FRONT", 1, "End of the train that must leave the limit", codes=codes.TrainEnd, evidence=_TWO)
V_Speed_Level = _speed("V_Speed_Level", "Restricted speed", _INFERRED)
Q_Adhesion_Category = Variable("Q_Adhesion_Category", 3, "Adhesion", codes=codes.AdhesionCategory, evidence=_TWO)
M_CURRENT = Variable(
    "M_CURRENT",
    10,
    "Current allowed; 0 in a powerless section",
    unit="A",
    resolution=10,
    maximum=1000,
    special={codes.NO_CURRENT_LIMIT: "no limit"},
    evidence=_INFERRED,
)

# Segment profile
Q_SP_Status = Variable("Q_SP_Status", 1, "Status of the segment profile", codes=codes.SegmentStatus, evidence=_ONE)
L_SP = _distance("L_SP", "Length of the segment")
D_EoA_Offset = _distance("D_EoA_Offset", "How far short of an end of authority to stop")
Q_UTC_Offset = Variable(
    "Q_UTC_Offset", 7, "Local time less UTC", unit="min", resolution=15, offset=-840, maximum=112, evidence=_TWO
)
M_SP_Altitude = Variable(
    "M_SP_Altitude", 20, "Altitude at the start", unit="m", resolution=0.01, offset=-1000, evidence=_INFERRED
)
Q_ATOTS_Contact_Info_Dir = Variable(
    "Q_ATOTS_Contact_Info_Dir", 2, "Direction of a neighbouring trackside", codes=codes.ContactDirection, evidence=_ONE
)
D_Location = _distance("D_Location", "Distance from the start of the segment")
D_Start_Location = _distance("D_Start_Location", "Start of the area")
D_End_Location = _distance("D_End_Location", "End of the area")
V_STATIC = _speed("V_STATIC", "Line speed", _TWO)
Q_DIFF = Variable(
    "Q_DIFF",
    2,
    "Kind of train category",
    codes={0: "cant deficiency", 1: "other, replacing cant deficiency", 2: "other, beside cant deficiency"},
    evidence=_TWO,
)
NC_CDDIFF = Variable("NC_CDDIFF", 4, "Cant deficiency", codes=common.CANT_DEFICIENCY_CODES, evidence=_TWO)
NC_DIFF = Variable(
    "NC_DIFF", 4, "Train category", codes={0: "freight P", 1: "freight G", 2: "passenger"}, evidence=_TWO
)
V_DIFF = _speed("V_DIFF", "Line speed of the category", _TWO)
G_New_Gradient = Variable("G_New_Gradient", 10, "Size of the gradient", unit="‰", resolution=0.1, evidence=_INFERRED)
Q_GDIR = Variable("Q_GDIR", 1, "Sense of the gradient", codes=codes.Slope, evidence=_TWO)
Q_Radius_Category = Variable(
    "Q_Radius_Category",
    5,
    "Curve radius",
    codes={code: f"up to {radius} m" if code else "above 7000 m" for code, radius in enumerate(LARGEST_RADII_M)},
    evidence=_ONE,
)
M_VOLTAGE = Variable(
    "M_VOLTAGE",
    4,
    "Traction system",
    codes=dict(enumerate(("not electrified", "AC 25 kV", "AC 15 kV", "DC 3 kV", "DC 1.5 kV", "DC 600/750 V"))),
    evidence=_TWO,
)
NID_CTRACTION = Variable("NID_CTRACTION", 10, "Identifier of the traction system", evidence=_TWO)
Q_NEWNID_C = _flag("Q_NEWNID_C", "The group has a NID_C of its own").but(evidence=_ONE)
NID_BG = Variable("NID_BG", 14, "Balise group within NID_C", special={16383: "unknown"}, evidence=_TWO)
N_ITER_BG = Variable("N_ITER_BG", 3, "Number of the group's balises in this segment", evidence=_ONE)
N_PIG = Variable("N_PIG", 3, "Position in the group, from 0", evidence=_TWO)
Q_Stop_Location_Tolerance = _tolerance("Q_Stop_Location_Tolerance", "Tolerance of an accurate stop")
Q_STP_Reached = _tolerance("Q_STP_Reached", "Distance within which the stop counts as reached")
L_TEXT = Variable("L_TEXT", 8, "Length of the name", evidence=_ONE)
X_TEXT = Variable("X_TEXT", 8, "Name, read as ISO 8859-1", evidence=_ONE)
Q_Tunnel_Category = Variable("Q_Tunnel_Category", 2, "Cross-section", codes=codes.TunnelCategory, evidence=_TWO)
M_AXLELOADCAT = common.M_AXLELOADCAT.but(evidence=_TWO)
V_New_Speed_Level = _speed("V_New_Speed_Level", "Speed from this axle load category up", _INFERRED)
D_UnprotectedLx_Stop_Nominal = _distance("D_UnprotectedLx_Stop_Nominal", "Stop before a crossing, nominal direction")
D_UnprotectedLx_Stop_Reverse = _distance("D_UnprotectedLx_Stop_Reverse", "Stop before a crossing, reverse direction")
D_Permitted_Braking_Distance = _distance("D_Permitted_Braking_Distance", "Permitted braking distance")
Q_PBD_SBEB = _flag("Q_PBD_SBEB", "Brake that must achieve it", "service brake", "emergency brake")
G_PBD = Variable("G_PBD", 8, "Size of the gradient in the area", unit="‰", evidence=_INFERRED)
Q_GDIR_PBD = Q_GDIR.but(name="Q_GDIR_PBD")
M_Dynamic_Brake_Force_Limit = Variable(
    "M_Dynamic_Brake_Force_Limit",
    16,
    "Force allowed",
    unit="kN",
    maximum=3000,
    special={65535: "unknown"},
    evidence=_ONE,
)

# Status report
M_ATO_State = Variable("M_ATO_State", 4, "ATO state", codes=common.AtoState, special={0: "unknown"}, evidence=_TWO)
Q_STR_Indicators = Variable(
    "Q_STR_Indicators",
    16,
    "Indicators",
    maximum=255,
    show=lambda raw: common.flags_text(raw, codes.Indicator),
    evidence=_ONE,
)
V_TRAIN_ATO = Variable("V_TRAIN_ATO", 10, "Speed", unit="km/h", maximum=600, evidence=_INFERRED)
L_TRAIN = Variable("L_TRAIN", 12, "Train length", unit="m", maximum=4095, evidence=_INFERRED)
D_Sending_Position = _distance("D_Sending_Position", "Front end, from the start of the segment").but(
    special={codes.UNDEFINED_POSITION: "undefined"}
)
Q_Pass_Stop_Depart = Variable(
    "Q_Pass_Stop_Depart", 2, "What the train did at the last point", codes=codes.PassStopDepart, evidence=_TWO
)
Q_Accurate_Stopping = Variable("Q_Accurate_Stopping", 2, "How it stopped", codes=codes.StopAccuracy, evidence=_INFERRED)
T_Arrival_Date, T_Arrival_Seconds = _time("T_Arrival", "Estimated arrival")

# Our own extensions, in the spare bits of Q_TP_Information and Q_STR_Indicators
Q_On_Request = _flag("Q_On_Request", "The stop is made on request, and is not decided yet").but(
    default=0, evidence=_OURS
)
Q_Stop_Request = Variable(
    "Q_Stop_Request", 2, "Of the next stop, if that is on request", codes=codes.StopRequest, default=0, evidence=_OURS
)
Q_Measured_Adhesion = Variable(
    "Q_Measured_Adhesion",
    3,
    "Adhesion under the front",
    codes={0: "unknown", **{raw + 1: name for raw, name in Q_Adhesion_Category.codes.items()}},
    default=0,
    evidence=_OURS,
)
STILL_SPARE = Variable("spare", 3, "Bits of Q_STR_Indicators that no extension uses", evidence=_OURS)

# Our own packets 240 to 243
N_First_Entry = Variable("N_First_Entry", 16, "Index of the first entry that is wanted or sent", evidence=_OURS)
N_Entries = Variable("N_Entries", 16, "How many entries the segment has in all", evidence=_OURS)
Q_Entry = Variable("Q_Entry", 4, "What the entry describes", codes=codes.EntryKind, evidence=_OURS)
M_GoA = Variable("M_GoA", 3, "Grade of automation", codes=common.GRADES, evidence=_OURS)
Q_Place_Side = Variable("Q_Place_Side", 2, "Side, in the nominal direction", codes=codes.PlaceSide, evidence=_OURS)
D_Place_Offset = Variable(
    "D_Place_Offset", 10, "From the centre of the track to the near edge", unit="m", resolution=0.1, evidence=_OURS
)
Q_On_Sight = _flag("Q_On_Sight", "The train enters only as far as it has seen").but(evidence=_OURS)
V_Place = _speed("V_Place", "Speed of a driverless train", _OURS).but(special={127: "no limit"})
M_Halt = Variable("M_Halt", 4, "Why the train brakes or stands out of course", codes=common.HaltCause, evidence=_OURS)
M_Halt_Object = Variable("M_Halt_Object", 4, "What it takes the cause for", codes=ObjectClass, evidence=_OURS)
Q_Waiting = _flag("Q_Waiting", "It has stopped for that, and waits for leave to continue").but(evidence=_OURS)
N_Halt = Variable("N_Halt", 8, "Counts the stops at which the train has waited, modulo 256", evidence=_OURS)
