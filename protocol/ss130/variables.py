"""The variables of SUBSET-130 v1.0.0, 6.2. Each converts to and from SI units: ``V_EST.from_si(22.2)``."""

from protocol import common
from protocol.common import Mode
from protocol.declare import Variable
from protocol.declare.wording import Parts
from protocol.ss130.codes import (
    END_OF_ADHESION_PROFILE,
    NO_INT16,
    NO_INT32,
    NO_UINT8,
    NO_UINT16,
    NO_UINT32,
    AtoStatus,
    BrakePosition,
    CounterSense,
    Direction,
    DoorInfo,
    DwellInfo,
    SkipInfo,
    StopAccuracy,
    TrainCategory,
)


def _flag(name: str, description: str, off: str = "no", on: str = "yes") -> Variable:
    return Variable(name, 1, description, codes={0: off, 1: on})


def _count(name: str, description: str, maximum: int = 255) -> Variable:
    return Variable(name, 8, description, maximum=maximum)


def _speed(name: str, description: str, none: str | None) -> Variable:
    return Variable(name, 16, description, unit="cm/s", maximum=16667, special={NO_UINT16: none} if none else None)


def _location(name: str, description: str, none: str | None = None) -> Variable:
    special = {NO_INT32: none} if none else None
    return Variable(name, 32, description, unit="cm", signed=True, maximum=NO_INT32 - 1, special=special)


def _uint32(name: str, description: str, unit: str, none: str = "unknown") -> Variable:
    return Variable(name, 32, description, unit=unit, special={NO_UINT32: none})


def _acceleration(name: str, description: str, limit: int) -> Variable:
    special = {NO_INT16: "unknown"}
    return Variable(name, 16, description, unit="mm/s²", signed=True, minimum=-limit, maximum=limit, special=special)


def _brake_time(name: str, description: str, none: str | None = None) -> Variable:
    return Variable(name, 16, description, unit="ms", resolution=10, special={NO_UINT16: none} if none else None)


def _antenna(name: str, description: str) -> Variable:
    return Variable(name, 8, description, codes={code: f"antenna {code + 1}" for code in range(4)})


def _balise(name: str, description: str) -> Variable:
    show = Parts("NID_C {}, NID_BG {}, N_PIG {}", (10, 14, 3))
    return Variable(name, 32, description, special={NO_UINT32: "unknown"}, show=show)


# Packets 0 to 4, and 8 and 9
Q_AD_MODE_REQUEST = _flag("Q_AD_MODE_REQUEST", "The ATO asks for mode AD")
M_ATOSTATUS = Variable("M_ATOSTATUS", 3, "ATO status to display", codes=AtoStatus)
Q_STOPACCURACY = Variable("Q_STOPACCURACY", 2, "Stopping accuracy to display", codes=StopAccuracy)
Q_DWELLTIME_INFO = Variable("Q_DWELLTIME_INFO", 2, "Dwell information to display", codes=DwellInfo)
Q_DOORINFO = Variable("Q_DOORINFO", 3, "Door information to display", codes=DoorInfo)
Q_SKIPSTP = Variable("Q_SKIPSTP", 2, "Who asked to skip the stop", codes=SkipInfo)
Q_COASTING = _flag("Q_COASTING", "Coasting advice")
Q_WARNINGSOUND = _flag("Q_WARNINGSOUND", "Warning sound")
T_DWELLTIME = Variable("T_DWELLTIME", 16, "Remaining dwell time", unit="s", special={NO_UINT16: "none"})
V_TAS = _speed("V_TAS", "Target advice speed", "none")
D_NEXTADVICE = _uint32("D_NEXTADVICE", "Distance to the next change of advice", "cm", "none")
T_NEXT_STP_ARRIVAL_TIME = Variable(
    "T_NEXT_STP_ARRIVAL_TIME",
    32,
    "Arrival at the next stop, from local midnight",
    unit="s",
    maximum=86400,
    special={NO_UINT32: "none"},
    show=common.clock_text,
)
L_TEXT_STP = _count("L_TEXT_STP", "Length of the next stop's name")
X_TEXT_STP = Variable("X_TEXT_STP", 8, "Name of the next stop")
N_STPDISTANCE_ITER = _count("N_STPDISTANCE_ITER", "Number of stops ahead")
D_STPDISTANCE = Variable("D_STPDISTANCE", 32, "Distance to a stop", unit="cm")
Q_ATO_DATAENTRY = _flag("Q_ATO_DATAENTRY", "The ATO needs specific data")
N_DER_ITER = _count("N_DER_ITER", "Number of data asked for; 0 ends the entry", 15)
N_DVV_ITER = _count("N_DVV_ITER", "Number of data to view", 15)
N_DEV_ITER = _count("N_DEV_ITER", "Number of data entered", 15)
N_DKV_ITER = _count("N_DKV_ITER", "Number of keys of a dedicated keyboard")
NID_DATA_ATO = Variable("NID_DATA_ATO", 8, "Identifier of the specific data")
# These four come from a document that was not available, so any limit on their length is not enforced.
L_CAPTION = _count("L_CAPTION", "Length of the caption")
X_CAPTION = Variable("X_CAPTION", 8, "Caption")
L_VALUE = _count("L_VALUE", "Length of the value")
X_VALUE = Variable("X_VALUE", 8, "Value")
M_ATO_DATAENTRYFLAG = _flag("M_ATO_DATAENTRYFLAG", "Specific data entry", "stop", "start")

# Packet 5; ETCS variables are widened with leading zeros (5.1.1.3)
Q_TRAIN_DATA_VALID = _flag("Q_TRAIN_DATA_VALID", "The train data are valid")
Q_OPERATIONAL_DATA_VALID = _flag("Q_OPERATIONAL_DATA_VALID", "Train number and driver identity are valid")
NID_ENGINE = common.NID_ENGINE.but(bits=32, maximum=common.NID_ENGINE.highest)
NID_ANTENNA = _antenna("NID_ANTENNA", "Balise antenna")
D_ANTENNA = Variable("D_ANTENNA", 16, "Distance from the antenna to the front end", unit="cm")
N_ANTENNA_ITER = _count("N_ANTENNA_ITER", "Number of further antennas", 3)
L_TRAIN = Variable("L_TRAIN", 16, "Train length", unit="m", maximum=4095)
V_MAXTRAIN = Variable("V_MAXTRAIN", 8, "Maximum train speed", unit="km/h", resolution=5, maximum=120)
NC_CDTRAIN = Variable("NC_CDTRAIN", 8, "Cant deficiency of the train", codes=common.CANT_DEFICIENCY_CODES)
NC_TRAIN = Variable(
    "NC_TRAIN", 16, "Other train categories", maximum=7, show=lambda raw: common.flags_text(raw, TrainCategory)
)
M_AXLELOADCAT = common.M_AXLELOADCAT.but(bits=8)
M_NOM_ROT_MASS = Variable("M_NOM_ROT_MASS", 8, "Rotating mass", unit="%", maximum=15, special={16: "unknown"})
M_BRAKE_PERCENTAGE_ATO = Variable(
    "M_BRAKE_PERCENTAGE_ATO", 8, "Brake percentage", unit="%", maximum=250, special={NO_UINT8: "gamma train"}
)
M_BRAKE_POSITION_ATO = Variable("M_BRAKE_POSITION_ATO", 8, "Brake position", codes=BrakePosition)
Q_INDEX_GAMMA_CONF = Variable(
    "Q_INDEX_GAMMA_CONF", 8, "Set of service braking models in use", special={NO_UINT8: "lambda train"}
)

# Packet 6
M_ADHESION_DRIVER = _flag("M_ADHESION_DRIVER", "Adhesion set by the driver", "slippery", "not slippery")
Q_APPCOND = _flag("Q_APPCOND", "The ETCS conditions for ATO are met")
Q_RC = Variable("Q_RC", 2, "Position counter when moving forward", codes=CounterSense)
Q_DIRSOLR = Variable("Q_DIRSOLR", 2, "Orientation of the train relative to the SOLR", codes=Direction)
Q_DSOLR = Variable("Q_DSOLR", 2, "Side of the SOLR that the front end is on", codes=Direction)
N_LOC_REF = _location("N_LOC_REF", "Position counter")
T_LOC_REF = _uint32("T_LOC_REF", "Time of the position counter", "ms")
N_LOC_REFBALISE = _location("N_LOC_REFBALISE", "Counter at the reference balise", "unknown")
NID_ACTIVE_ANTENNA_SOLR = _antenna("NID_ACTIVE_ANTENNA_SOLR", "Antenna that read the reference balise")
NID_REFBALISE = _balise("NID_REFBALISE", "Reference balise")
T_LOC_REFBALISE = _uint32("T_LOC_REFBALISE", "Time at the reference balise", "ms")
N_LOC_BALISERUNOVER1 = _location("N_LOC_BALISERUNOVER1", "Counter at the last balise", "unknown")
NID_ACTIVE_ANTENNA_BRO1 = _antenna("NID_ACTIVE_ANTENNA_BRO1", "Antenna that read the last balise")
NID_BALISERUNOVER1 = _balise("NID_BALISERUNOVER1", "Last balise")
T_LOC_BALISERUNOVER1 = _uint32("T_LOC_BALISERUNOVER1", "Time at the last balise", "ms")
N_LOC_BALISERUNOVER2 = _location("N_LOC_BALISERUNOVER2", "Counter at the last balise but one", "unknown")
NID_ACTIVE_ANTENNA_BRO2 = _antenna("NID_ACTIVE_ANTENNA_BRO2", "Antenna that read the last balise but one")
NID_BALISERUNOVER2 = _balise("NID_BALISERUNOVER2", "Last balise but one")
T_LOC_BALISERUNOVER2 = _uint32("T_LOC_BALISERUNOVER2", "Time at the last balise but one", "ms")
L_UNCERTAINTY_OVERREADING = _uint32("L_UNCERTAINTY_OVERREADING", "Over-reading amount", "cm")
L_UNCERTAINTY_UNDERREADING = _uint32("L_UNCERTAINTY_UNDERREADING", "Under-reading amount", "cm")
M_MODE = Variable("M_MODE", 8, "ETCS mode", codes=Mode)
N_LOC_EBI = _location("N_LOC_EBI", "Counter at the closest EBI limit for this speed", "none")
A_GRADIENT = _acceleration("A_GRADIENT", "Deceleration by the gradient, positive uphill", 2500)
A_GRADIENT_CHANGED = A_GRADIENT.but(special={NO_INT16: "end of profile"})
N_GRAD_ITER = _count("N_GRAD_ITER", "Number of gradient changes", 51)
N_LOC_GRADCHANGE = _location("N_LOC_GRADCHANGE", "Counter at a gradient change")
A_MAXREDADH = Variable(
    "A_MAXREDADH", 16, "Highest deceleration under reduced adhesion", unit="mm/s²", special={NO_UINT16: "no limit"}
)
A_MAXREDADH_CHANGED = A_MAXREDADH.but(special={END_OF_ADHESION_PROFILE: "end of profile", NO_UINT16: "no limit"})
N_ADHE_ITER = _count("N_ADHE_ITER", "Number of adhesion changes", 21)
N_LOC_ADHCHANGE = _location("N_LOC_ADHCHANGE", "Counter at an adhesion change")
V_MRSP = _speed("V_MRSP", "Most restrictive speed", "unknown")
V_MRSP_CHANGED = V_MRSP.but(special={NO_UINT16: "end of profile"})
N_MRSP_ITER = _count("N_MRSP_ITER", "Number of MRSP changes", 50)
N_LOC_MRSP = _location("N_LOC_MRSP", "Counter at an MRSP change, train length allowed for")
N_LOC_EOALOA = _location("N_LOC_EOALOA", "Counter at the EOA or LOA", "none")
V_EOALOA = _speed("V_EOALOA", "Speed at the EOA or LOA", "none")
N_LOC_SVL = _location("N_LOC_SVL", "Counter at the supervised location", "none")
T_TRACTION = _brake_time("T_TRACTION", "Time with traction after an intervention")
T_TRACTION_SPEED = _brake_time("T_TRACTION_SPEED", "T_TRACTION towards a target speed", "no conversion model")
T_BE_REACT = _brake_time("T_BE_REACT", "Reaction time of the emergency brake")
T_BEREM = _brake_time("T_BEREM", "Time without traction until the brake is fully applied")
T_BEREM_SPEED = _brake_time("T_BEREM_SPEED", "T_BEREM towards a target speed", "no conversion model")
V_PERMITTED = _speed("V_PERMITTED", "Permitted speed", "unknown")
V_RELEASE_ATO = _speed("V_RELEASE_ATO", "Release speed", "none")
N_LOC_RSM = _location("N_LOC_RSM", "Counter at the start of release speed monitoring", "none")
V_EST = _speed("V_EST", "Estimated speed", "unknown")
V_DELTA0 = _speed("V_DELTA0", "Allowance for the inaccuracy of the speed", "unknown")
A_EST = _acceleration("A_EST", "Estimated acceleration", 5000)
N_LINK_ITER = _count("N_LINK_ITER", "Number of linked balise groups ahead", 30)
N_LOC_LINKNBG = _location("N_LOC_LINKNBG", "Counter at a linked balise group")
NID_LINKNBG = _balise("NID_LINKNBG", "Linked balise group")

# Packet 7
N_ATOENGAGE_SELECTION = Variable("N_ATOENGAGE_SELECTION", 8, "Presses of ATO Engage")
N_SKIPSTPREQ_SELECTION = Variable("N_SKIPSTPREQ_SELECTION", 8, "Requests to skip a stop")
N_SKIPSTPREV_SELECTION = Variable("N_SKIPSTPREV_SELECTION", 8, "Revocations of a skip")

# Packet 11
A_BRAKE_SAFE = Variable("A_BRAKE_SAFE", 16, "Safe emergency deceleration", unit="mm/s²", special={NO_UINT16: "unknown"})
A_BRAKE_SAFE_CHANGED = A_BRAKE_SAFE.but(special=None)
N_BRAKE_SAFE_ITER = _count("N_BRAKE_SAFE_ITER", "Number of speed steps", 9)
V_CHANGE_BRAKE = _speed("V_CHANGE_BRAKE", "Speed above which the deceleration applies", None)
N_SEBDM_ITER = _count("N_SEBDM_ITER", "Number of changes of the brake model", 40)
N_LOC_SEBDM_CHANGE = _location("N_LOC_SEBDM_CHANGE", "Counter at a change of the brake model")

# Packets 240 and 241, which are ours
Q_LOOKOUT = _flag("Q_LOOKOUT", "The ATO watches the track in the driver's place")
Q_ENGAGE = _flag("Q_ENGAGE", "The ATO selects ATO Engage in the driver's place")
D_ON_SIGHT = _uint32("D_ON_SIGHT", "From the max safe front end to where the train runs on sight", "cm", "nowhere")
