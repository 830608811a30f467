"""The variables of SUBSET-026 7.5, as version 3.0 has them. `versions` holds what older versions do otherwise."""

from protocol.declare import Variable
from protocol.etcs.templates import (
    INFINITE,
    SPARE,
    balise_group,
    coded,
    digits,
    distance,
    duration,
    factor,
    flag,
    flags,
    speed,
)

AXLE_LOAD_CATEGORIES = ("A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5")
CANT_DEFICIENCIES = tuple(f"cant deficiency {mm} mm" for mm in (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300))
TRAIN_CATEGORIES = ("freight train in P", "freight train in G", "passenger train")
LOADING_GAUGES = ("G1", "GA", "GB", "GC")
LEVELS = ("level 0", "level NTC", "level 1", "level 2")
REACTIONS = ("train trip", "service brake", "no reaction")
KR_LENGTHS_M = (0, 25, 50, 75, 100, 150, *range(200, 2701, 100))
CONFIDENCE_LEVELS = (0.5, *(round(1 - 0.1**nines, nines) for nines in range(1, 10)))

_ORIENTATIONS = ("reverse", "nominal", "unknown")
_OUT_OF_RANGE = "unknown, or too great"
_NO_CONDITION = "no such condition"
_RELEASE_SPEEDS = {126: "calculated on board", 127: "national value"}

# Accelerations

A_NVP12 = Variable("A_NVP12", 6, "Deceleration below which the first Kv applies", unit="m/s²", resolution=0.05)
A_NVP23 = A_NVP12.but(name="A_NVP23", description="Deceleration above which the second Kv applies")
A_NVMAXREDADH1 = A_NVP12.but(
    name="A_NVMAXREDADH1",
    description="Deceleration limit on slippery rail: passenger train with adhesion-independent brakes",
    maximum=60,
    special={
        61: f"{INFINITE}; show the target in ceiling speed monitoring",
        62: f"{INFINITE}; show the time to indication in ceiling speed monitoring",
        63: INFINITE,
    },
)
A_NVMAXREDADH2 = A_NVMAXREDADH1.but(
    name="A_NVMAXREDADH2", description="Deceleration limit on slippery rail: other passenger train"
)
A_NVMAXREDADH3 = A_NVMAXREDADH1.but(
    name="A_NVMAXREDADH3", description="Deceleration limit on slippery rail: freight train"
)

# Distances

D_ADHESION = distance("D_ADHESION", "Distance to the adhesion area")
D_AXLELOAD = distance("D_AXLELOAD", "Increment to the next axle load restriction")
D_CURRENT = distance("D_CURRENT", "Distance to the change of allowed current")
D_CYCLOC = distance("D_CYCLOC", "Distance between position reports", f"{INFINITE}: no reports by distance")
D_DP = distance("D_DP", "From the end of authority to the danger point")
D_EMERGENCYSTOP = distance("D_EMERGENCYSTOP", "Distance to the emergency stop location")
D_ENDTIMERSTARTLOC = distance("D_ENDTIMERSTARTLOC", "From the start of the end section timer to the end of authority")
D_GRADIENT = distance("D_GRADIENT", "Increment to the next gradient")
D_INFILL = distance("D_INFILL", "Distance to where the infill session opens or closes")
D_LEVELTR = distance("D_LEVELTR", "Distance to the level transition", "now")
D_LINK = distance("D_LINK", "Increment to the next linked balise group")
D_LOC = distance("D_LOC", "Increment to the next place to report from")
D_LOOP = distance("D_LOOP", "From the marker to the start of the loop")
D_LRBG = distance("D_LRBG", "From the LRBG to the estimated front end", _OUT_OF_RANGE)
D_LX = distance("D_LX", "Distance to the level crossing")
D_MAMODE = distance("D_MAMODE", "Increment to the next mode area")
D_NVOVTRP = distance("D_NVOVTRP", "Distance for which override lasts")
D_NVPOTRP = distance("D_NVPOTRP", "Distance allowed backwards in Post Trip")
D_NVROLL = distance("D_NVROLL", "Distance allowed to roll away", INFINITE)
D_NVSTFF = distance("D_NVSTFF", "Distance allowed in Staff Responsible", INFINITE)
D_OL = distance("D_OL", "From the end of authority to the end of the overlap")
D_PBD = distance("D_PBD", "Permitted braking distance")
D_PBDSR = distance("D_PBDSR", "Increment to the next braking distance restriction")
D_POSOFF = distance("D_POSOFF", "From the balise group to its kilometre reference")
D_RBCTR = distance("D_RBCTR", "Distance to the RBC transition")
D_REF = Variable("D_REF", 16, "Shift of the location reference from the LRBG", unit="m", scaled=True, signed=True)
D_REVERSE = distance("D_REVERSE", "Distance allowed in Reversing", INFINITE)
D_SECTIONTIMERSTOPLOC = distance("D_SECTIONTIMERSTOPLOC", "From the start of the section to where its timer stops")
D_SR = distance("D_SR", "Distance authorised in Staff Responsible", INFINITE)
D_STARTOL = distance("D_STARTOL", "From the start of the overlap timer to the end of authority")
D_STARTREVERSE = distance("D_STARTREVERSE", "Distance to the reversing area")
D_STATIC = distance("D_STATIC", "Increment to the next static speed")
D_SUITABILITY = distance("D_SUITABILITY", "Increment to the next change of route suitability")
D_TAFDISPLAY = distance("D_TAFDISPLAY", "Distance to where track ahead free is asked")
D_TEXTDISPLAY = distance("D_TEXTDISPLAY", "Distance to where the text appears", _NO_CONDITION)
D_TRACKCOND = distance("D_TRACKCOND", "Increment to the next track condition")
D_TRACKINIT = distance("D_TRACKINIT", "Distance to where the initial state resumes")
D_TRACTION = distance("D_TRACTION", "Distance to the change of traction system")
D_TSR = distance("D_TSR", "Distance to the temporary speed restriction")
D_VALIDNV = distance("D_VALIDNV", "Distance to where the national values apply", "now")

# Gradients

G_A = Variable("G_A", 8, "Gradient, without its sign", unit="‰", special={255: "end of profile"})
G_PBDSR = Variable("G_PBDSR", 8, "Gradient for the permitted braking distance", unit="‰")
G_TSR = Variable("G_TSR", 8, "Gradient for temporary restrictions where no profile is known", unit="‰")

# Lengths

L_ACKLEVELTR = distance("L_ACKLEVELTR", "Acknowledgement area before the level")
L_ACKMAMODE = distance("L_ACKMAMODE", "Acknowledgement area before the mode")
L_ADHESION = distance("L_ADHESION", "Length of the adhesion area")
L_AXLELOAD = distance("L_AXLELOAD", "Length of the axle load restriction")
L_CONSISTFRONTENGINEMAX = Variable("L_CONSISTFRONTENGINEMAX", 12, "Consist ahead of the engine, at most", unit="m")
L_CONSISTFRONTENGINEMIN = Variable("L_CONSISTFRONTENGINEMIN", 12, "Consist ahead of the engine, at least", unit="m")
L_CONSISTFRONTENGINENOM = Variable("L_CONSISTFRONTENGINENOM", 12, "Consist ahead of the engine, nominal", unit="m")
L_CONSISTREARENGINEMAX = Variable("L_CONSISTREARENGINEMAX", 12, "Consist behind the engine's front, at most", unit="m")
L_CONSISTREARENGINEMIN = Variable("L_CONSISTREARENGINEMIN", 12, "Consist behind the engine's front, at least", unit="m")
L_CONSISTREARENGINENOM = Variable("L_CONSISTREARENGINENOM", 12, "Consist behind the engine's front, nominal", unit="m")
L_DOUBTOVER = distance("L_DOUBTOVER", "Over-reading amount plus the accuracy of the LRBG", _OUT_OF_RANGE)
L_DOUBTUNDER = distance("L_DOUBTUNDER", "Under-reading amount plus the accuracy of the LRBG", _OUT_OF_RANGE)
L_ENDSECTION = distance("L_ENDSECTION", "Length of the end section")
L_LOOP = distance("L_LOOP", "Length of the loop")
L_LX = distance("L_LX", "Length of the level crossing")
L_MAMODE = distance("L_MAMODE", "Length of the mode area", INFINITE)
L_MESSAGE = Variable("L_MESSAGE", 10, "Length of the message", unit="bytes")
L_NVKRINT = Variable("L_NVKRINT", 5, "Train length from which a Kr applies", show=lambda raw: f"{KR_LENGTHS_M[raw]} m")
L_PACKET = Variable("L_PACKET", 13, "Length of the packet", unit="bits")
L_PBDSR = distance("L_PBDSR", "Length of the braking distance restriction")
L_REVERSEAREA = distance("L_REVERSEAREA", "Length of the reversing area")
L_SECTION = distance("L_SECTION", "Length of the section")
L_STOPLX = distance("L_STOPLX", "Stopping area before the level crossing")
L_TAFDISPLAY = distance("L_TAFDISPLAY", "Length over which track ahead free is asked")
L_TEXT = Variable("L_TEXT", 8, "Number of characters")
L_TEXTDISPLAY = distance("L_TEXTDISPLAY", "Length over which the text shows", _NO_CONDITION)
L_TRACKCOND = distance("L_TRACKCOND", "Length of the track condition")
L_TRAIN = Variable("L_TRAIN", 12, "Train length", unit="m")
L_TRAININT = Variable("L_TRAININT", 15, "From the estimated front end to the confirmed rear end", unit="m")
L_TSR = distance("L_TSR", "Length of the temporary speed restriction")

# Miscellaneous

M_ACK = flag("M_ACK", "Acknowledgement", "not required", "required")
M_ADHESION = flag("M_ADHESION", "Adhesion", "slippery rail", "non-slippery rail")
M_AIRTIGHT = coded("M_AIRTIGHT", 2, "Airtight system", "not fitted", "fitted")
M_AXLELOADCAT = coded("M_AXLELOADCAT", 7, "Axle load category", *AXLE_LOAD_CATEGORIES)
M_CURRENT = Variable(
    "M_CURRENT", 10, "Allowed current", unit="A", resolution=10, maximum=1000, special={1023: INFINITE}
)
M_DUP = coded("M_DUP", 2, "Duplication", "no duplicate", "duplicates the next balise", "duplicates the previous balise")
M_ERROR = coded(
    "M_ERROR", 8, "Error",
    "linking consistency", "message of a linked balise group", "message of an unlinked balise group",
    "radio message consistency", "radio sequence", "safe radio connection", "safety-critical fault",
    "double linking", "double repositioning", "odometry impaired", "odometry beyond its safety threshold",
)  # fmt: skip
M_LEVEL = coded("M_LEVEL", 3, "Current level", *LEVELS)
M_LEVELTEXTDISPLAY = coded("M_LEVELTEXTDISPLAY", 3, "Level for the text", *LEVELS, _NO_CONDITION)
M_LEVELTR = coded("M_LEVELTR", 3, "Ordered level", *LEVELS)
M_LINEAXLELOADCAT = flags("M_LINEAXLELOADCAT", 16, "Permitted axle loads", *AXLE_LOAD_CATEGORIES, minimum=1)
M_LINEGAUGE = flags("M_LINEGAUGE", 8, "Permitted loading gauges", *LOADING_GAUGES, minimum=1)
M_LOADINGGAUGE = coded("M_LOADINGGAUGE", 8, "Loading gauge", "no interoperable gauge", *LOADING_GAUGES)
M_LOC = coded("M_LOC", 3, "When to report", "now", "at every LRBG", "not at LRBGs")
M_MAMODE = coded("M_MAMODE", 2, "Ordered mode", "On Sight", "Shunting", "Limited Supervision")
M_MCOUNT = Variable("M_MCOUNT", 8, "Message counter", special={254: "fits no message", 255: "fits every message"})
M_MODE = coded(
    "M_MODE", 5, "Current mode",
    "Full Supervision", "On Sight", "Staff Responsible", "Shunting", "Unfitted", "Sleeping", "Stand By", "Trip",
    "Post Trip", "System Failure", "Isolation", "Non Leading", "Limited Supervision", "National System", "Reversing",
    "Passive Shunting", "Automatic Driving", "Supervised Manoeuvre",
)  # fmt: skip
M_MODETEXTDISPLAY = coded(
    "M_MODETEXTDISPLAY", 4, "Mode for the text",
    "Full Supervision", "On Sight", "Staff Responsible", "Automatic Driving", "Unfitted", "Supervised Manoeuvre",
    "Stand By", "Trip", "Post Trip", SPARE, SPARE, SPARE, "Limited Supervision", SPARE, "Reversing", _NO_CONDITION,
)  # fmt: skip
M_NVAVADH = factor("M_NVAVADH", 5, "Weight of the available adhesion", 0.05, maximum=20)
M_NVCONTACT = coded("M_NVCONTACT", 2, "Reaction when T_NVCONTACT runs out", *REACTIONS)
M_NVDERUN = flag("M_NVDERUN", "Driver ID may be entered while running")
M_NVEBCL = coded(
    "M_NVEBCL", 4, "Confidence in the emergency deceleration", *(f"{100 * level:.10g} %" for level in CONFIDENCE_LEVELS)
)
M_NVKRINT = factor("M_NVKRINT", 5, "Correction factor Kr, by train length", 0.05)
M_NVKTINT = factor("M_NVKTINT", 5, "Correction factor Kt, of the build-up time", 0.05)
M_NVKVINT = factor("M_NVKVINT", 7, "Correction factor Kv, by speed", 0.02)
M_PLATFORM = coded(
    "M_PLATFORM", 4, "Platform height",
    *(f"{mm} mm" for mm in (200, "300 to 380", 550, 580, 680, 685, 730, 760, 840, 900, 915, 920, 960, 1100)),
)  # fmt: skip
M_POSITION = Variable(
    "M_POSITION", 24, "Track kilometre", unit="m", maximum=9_999_999, special={(1 << 24) - 1: "no position from here"}
)
M_TRACKCOND = coded(
    "M_TRACKCOND", 4, "Track condition",
    "non-stopping area", "tunnel stopping area", "sound horn", "powerless: lower the pantograph", "radio hole",
    "air tightness", "no regenerative brake", "no eddy current service brake", "no magnetic shoe brake",
    "powerless: open the main switch", "no eddy current emergency brake",
)  # fmt: skip
M_VERSION = Variable(
    "M_VERSION", 7, "System version", spare=[(18, 31), (36, 47)], show=lambda raw: f"{raw >> 4}.{raw & 15}"
)
M_VOLTAGE = coded(
    "M_VOLTAGE", 4, "Traction voltage",
    "no traction system", "AC 25 kV 50 Hz", "AC 15 kV 16.7 Hz", "DC 3 kV", "DC 1.5 kV", "DC 600/750 V",
)  # fmt: skip

# Numbers and classes

N_AXLE = Variable("N_AXLE", 10, "Axles of the engine", special={1023: "unknown"})
N_ITER = Variable("N_ITER", 5, "Number of entries that follow")
N_PIG = Variable("N_PIG", 3, "Position in the group", show=lambda raw: f"balise {raw + 1}")
N_TOTAL = Variable("N_TOTAL", 3, "Size of the group", show=lambda raw: f"{raw + 1} in the group")
NC_CDDIFF = coded("NC_CDDIFF", 4, "Cant deficiency that the speed is for", *CANT_DEFICIENCIES)
NC_CDTRAIN = coded("NC_CDTRAIN", 4, "Cant deficiency of the train", *CANT_DEFICIENCIES)
NC_DIFF = coded("NC_DIFF", 4, "Train category that the speed is for", *TRAIN_CATEGORIES)
NC_TRAIN = flags("NC_TRAIN", 15, "Categories of the train", *TRAIN_CATEGORIES)

# Identities

NID_BG = Variable("NID_BG", 14, "Balise group", special={16383: "unknown"})
NID_C = Variable("NID_C", 10, "Country or region")
NID_CTRACTION = Variable("NID_CTRACTION", 10, "Country's variant of the traction system")
NID_EM = Variable("NID_EM", 4, "Emergency message")
NID_ENGINE = Variable("NID_ENGINE", 24, "On-board unit")
NID_LOOP = Variable("NID_LOOP", 14, "Loop")
NID_LRBG = balise_group("NID_LRBG", "Last relevant balise group", "unknown")
NID_LTRBG = balise_group("NID_LTRBG", "Balise group at the transition to level 2")
NID_LX = Variable("NID_LX", 8, "Level crossing; from 127 up, an RBC's")
NID_MESSAGE = Variable("NID_MESSAGE", 8, "Message number")
NID_MN = digits("NID_MN", 24, "GSM-R network")
NID_NTC = Variable("NID_NTC", 8, "National system")
NID_OPERATIONAL = digits("NID_OPERATIONAL", 32, "Train running number", spare=[(1 << 32) - 1])
NID_PACKET = Variable("NID_PACKET", 8, "Packet number")
NID_PRVLRBG = balise_group("NID_PRVLRBG", "The LRBG before the last", "unknown")
NID_RADIO = digits("NID_RADIO", 64, "Subscriber number", special={(1 << 64) - 1: "the short number stored on board"})
NID_RBC = Variable("NID_RBC", 14, "RBC", special={16383: "the last known RBC"})
NID_RIU = Variable("NID_RIU", 14, "Radio infill unit")
NID_TEXTMESSAGE = Variable("NID_TEXTMESSAGE", 8, "Text message")
NID_TSR = Variable("NID_TSR", 8, "Temporary speed restriction; from 127 up, an RBC's", special={255: "not revocable"})
NID_VBCMK = Variable("NID_VBCMK", 6, "Virtual balise cover")
NID_XUSER = Variable("NID_XUSER", 9, "Application outside ETCS", special={102: "national system"})

# Qualifiers

Q_ASPECT = flag("Q_ASPECT", "Shunting signal", "stop if in Shunting", "go if in Shunting")
Q_CONFTEXTDISPLAY = flag("Q_CONFTEXTDISPLAY", "Acknowledging the text", "ends it", "is one more condition to end it")
Q_DANGERPOINT = flag("Q_DANGERPOINT", "A danger point follows")
Q_DESK = flag("Q_DESK", "Desks", "all closed", "one is open")
Q_DIFF = coded(
    "Q_DIFF", 2, "Kind of category",
    "cant deficiency", "other, replaces the cant deficiency speed", "other, does not replace it",
)  # fmt: skip
Q_DIR = coded("Q_DIR", 2, "Direction in which the data is valid", "reverse", "nominal", "both directions")
Q_DIRLRBG = coded("Q_DIRLRBG", 2, "Orientation of the train against the LRBG", *_ORIENTATIONS)
Q_DIRTRAIN = coded("Q_DIRTRAIN", 2, "Direction of movement against the LRBG", *_ORIENTATIONS)
Q_DLRBG = coded("Q_DLRBG", 2, "Side of the LRBG on which the front end is", *_ORIENTATIONS)
Q_EMERGENCYSTOP = coded(
    "Q_EMERGENCYSTOP", 2, "Answer to an emergency stop",
    "accepted, authority shortened", "accepted, authority unchanged", "unconditional stop", "rejected, already passed",
)  # fmt: skip
Q_ENDTIMER = flag("Q_ENDTIMER", "An end section timer follows")
Q_FRONT = flag("Q_FRONT", "The limit holds until", "the rear end has left", "the front end has left")
Q_GDIR = flag("Q_GDIR", "Slope", "downhill", "uphill")
Q_INFILL = flag("Q_INFILL", "Infill area", "entering", "leaving")
Q_INTEGRITY = coded(
    "Q_INTEGRITY", 2, "Train integrity", "no information", "confirmed by a device", "confirmed by the driver", "lost"
)
Q_LGTLOC = flag("Q_LGTLOC", "Report on passing with the", "min safe rear end", "max safe front end")
Q_LINK = flag("Q_LINK", "The group is", "unlinked", "linked")
Q_LINKORIENTATION = flag("Q_LINKORIENTATION", "Direction in which the group is passed", "reverse", "nominal")
Q_LINKREACTION = coded("Q_LINKREACTION", 2, "Reaction to a fault at the group", *REACTIONS)
Q_LOCACC = Variable("Q_LOCACC", 6, "Location accuracy of the group, either way", unit="m")
Q_LOOPDIR = flag("Q_LOOPDIR", "Direction of the loop against the marker", "opposite", "same")
Q_LSSMA = flag("Q_LSSMA", "Display of the lowest supervised speed", "off", "on")
Q_LXSTATUS = flag("Q_LXSTATUS", "The level crossing is", "protected", "not protected")
Q_MAMODE = flag("Q_MAMODE", "The start of the mode area is supervised as an SvL")
Q_MARQSTREASON = flags(
    "Q_MARQSTREASON", 5, "Why an authority is requested",
    "start selected", "perturbation location near", "timer about to expire", "track description deleted",
    "track ahead free up to level 2",
)  # fmt: skip
Q_MEDIA = flag("Q_MEDIA", "Medium", "balise", "loop")
Q_MPOSITION = flag("Q_MPOSITION", "In the nominal direction, kilometres count", "down", "up")
Q_NETWORKTYPE = coded("Q_NETWORKTYPE", 2, "Radio network", "FRMCS", "FRMCS and GSM-R", "GSM-R")
Q_NEWCOUNTRY = flag("Q_NEWCOUNTRY", "Country", "as before", "another, which follows")
Q_NVDRIVER_ADHES = flag("Q_NVDRIVER_ADHES", "The driver may change the adhesion factor")
Q_NVEMRRLS = flag("Q_NVEMRRLS", "The emergency brake is released", "at standstill", "at the permitted speed")
Q_NVGUIPERM = flag("Q_NVGUIPERM", "The guidance curve may be used")
Q_NVINHSMICPERM = flag("Q_NVINHSMICPERM", "Speed measurement inaccuracy may go uncompensated")
Q_NVKINT = flag("Q_NVKINT", "Integrated correction factors follow")
Q_NVKVINTSET = coded("Q_NVKVINTSET", 2, "Trains that the Kv set is for", "freight", "conventional passenger")
Q_NVLOCACC = Variable("Q_NVLOCACC", 6, "Default location accuracy of a balise group", unit="m")
Q_NVSBFBPERM = flag("Q_NVSBFBPERM", "Service brake feedback may be used")
Q_NVSBTSMPERM = flag("Q_NVSBTSMPERM", "The service brake may be used in target speed monitoring")
Q_ORIENTATION = flag("Q_ORIENTATION", "Orientation assigned to a single balise", "reverse", "nominal")
Q_OVERLAP = flag("Q_OVERLAP", "An overlap follows")
Q_PBDSR = flag("Q_PBDSR", "The distance is to be met with the", "emergency brake", "service brake")
Q_PLATFORM = coded("Q_PLATFORM", 2, "Side of the platform", "left", "right", "both sides")
Q_RBC = flag("Q_RBC", "Session with the RBC", "terminate", "establish")
Q_RIU = flag("Q_RIU", "Session with the infill unit", "terminate", "establish")
Q_SAFECONSISTLENGTH = flag("Q_SAFECONSISTLENGTH", "Consist lengths follow")
Q_SCALE = coded("Q_SCALE", 2, "Step of distances and lengths", "10 cm", "1 m", "10 m")
Q_SECTIONTIMER = flag("Q_SECTIONTIMER", "A section timer follows")
Q_SLEEPSESSION = flag("Q_SLEEPSESSION", "A sleeping unit", "ignores the order", "obeys the order")
Q_SRSTOP = flag("Q_SRSTOP", "Order in Staff Responsible", "stop", "go")
Q_SSCODE = Variable("Q_SSCODE", 4, "Spread spectrum code of the loop", special={15: "for tests"})
Q_STATUSLRBG = coded("Q_STATUSLRBG", 2, "Position at start of mission", "invalid", "valid", "unknown")
Q_STOPLX = flag("Q_STOPLX", "The train must stop before the crossing")
Q_SUITABILITY = coded("Q_SUITABILITY", 2, "Kind of suitability", "loading gauge", "axle load", "traction system")
Q_TEXT = coded("Q_TEXT", 8, "Fixed text", "Level crossing not protected", "Acknowledgement")
Q_TEXTCLASS = coded("Q_TEXTCLASS", 2, "Class of the text", "auxiliary", "important")
Q_TEXTCONFIRM = coded(
    "Q_TEXTCONFIRM", 2, "Acknowledgement of the text",
    "not required", "required", "required, or else service brake", "required, or else emergency brake",
)  # fmt: skip
Q_TEXTDISPLAY = flag("Q_TEXTDISPLAY", "Conditions that start or end the text", "any one", "all")
Q_TEXTREPORT = flag("Q_TEXTREPORT", "The acknowledgement is reported to the RBC")
Q_TRACKINIT = flag("Q_TRACKINIT", "Content", "a profile follows", "resume the initial state")
Q_UPDOWN = flag("Q_UPDOWN", "Direction of transmission", "train to track", "track to train")
Q_VBCO = flag("Q_VBCO", "Virtual balise cover", "remove", "set")

# Times

T_CYCLOC = duration("T_CYCLOC", 8, "Time between position reports", INFINITE)
T_CYCRQST = duration("T_CYCRQST", 8, "Time between requests for an authority", f"{INFINITE}: no repetition")
T_EMA = duration("T_EMA", 10, "Validity of the speed at the end of authority", INFINITE)
T_ENDTIMER = duration("T_ENDTIMER", 10, "Validity of the end section", INFINITE)
T_LSSMA = duration("T_LSSMA", 8, "Delay before the lowest supervised speed shows")
T_MAR = duration("T_MAR", 8, "Request an authority so long before the perturbation location", "no such request")
T_NVCONTACT = duration("T_NVCONTACT", 8, "Longest time without a new message", INFINITE)
T_NVOVTRP = duration("T_NVOVTRP", 8, "Time for which override lasts")
T_OL = duration("T_OL", 10, "Validity of the overlap", INFINITE)
T_SECTIONTIMER = duration("T_SECTIONTIMER", 10, "Validity of the section", INFINITE)
T_TEXTDISPLAY = duration("T_TEXTDISPLAY", 10, "Time for which the text shows", _NO_CONDITION)
T_TIMEOUTRQST = duration("T_TIMEOUTRQST", 10, "Request an authority so long before a timer expires", "no such request")
T_TRAIN = Variable("T_TRAIN", 32, "On-board clock", unit="s", resolution=0.01, special={(1 << 32) - 1: "unknown"})
T_VBC = Variable("T_VBC", 8, "Validity of the virtual balise cover", unit="h", resolution=24)

# Speeds

V_AXLELOAD = speed("V_AXLELOAD", "Speed for the axle load")
V_DIFF = speed("V_DIFF", "Speed for the train category")
V_EMA = speed("V_EMA", "Speed at the end of authority")
V_LX = speed("V_LX", "Speed over the unprotected crossing")
V_MAIN = speed("V_MAIN", "Signalled speed", {0: "trip order"})
V_MAMODE = speed("V_MAMODE", "Speed in the ordered mode", {127: "national value"})
V_MAXTRAIN = speed("V_MAXTRAIN", "Top speed of the train")
V_NVALLOWOVTRP = speed("V_NVALLOWOVTRP", "Speed up to which override can be selected")
V_NVKVINT = speed("V_NVKVINT", "Speed from which a Kv applies")
V_NVLIMSUPERV = speed("V_NVLIMSUPERV", "Speed in Limited Supervision")
V_NVONSIGHT = speed("V_NVONSIGHT", "Speed in On Sight")
V_NVREL = speed("V_NVREL", "National release speed")
V_NVSHUNT = speed("V_NVSHUNT", "Speed in Shunting")
V_NVSTFF = speed("V_NVSTFF", "Speed in Staff Responsible")
V_NVSUPOVTRP = speed("V_NVSUPOVTRP", "Speed during override")
V_NVUNFIT = speed("V_NVUNFIT", "Speed in Unfitted")
V_RELEASEDP = speed("V_RELEASEDP", "Release speed with the danger point", _RELEASE_SPEEDS)
V_RELEASEOL = speed("V_RELEASEOL", "Release speed with the overlap", _RELEASE_SPEEDS)
V_REVERSE = speed("V_REVERSE", "Speed in Reversing")
V_SM = speed("V_SM", "Speed in Supervised Manoeuvre")
V_STATIC = speed("V_STATIC", "Basic static speed", {127: "end of profile"})
V_TRAIN = speed("V_TRAIN", "Speed of the train", {127: "standstill"})
V_TSR = speed("V_TSR", "Speed of the temporary restriction")

X_TEXT = Variable("X_TEXT", 8, "Character in ISO 8859-1")

# Only in versions 1.0 and 1.1 (6.5.1.5)

M_AXLELOAD = Variable("M_AXLELOAD", 7, "Axle load", unit="t", resolution=0.5, maximum=80, special={126: "above 40 t"})
M_TRACKCONDBC = M_TRACKCOND.but(name="M_TRACKCONDBC")
M_TRACTION = Variable(
    "M_TRACTION", 8, "Traction system",
    show=lambda raw: "not interoperable",
    special={
        0: "no traction system", 1: "DC 3 kV, Italy", 2: "AC 25 kV, France", 3: "AC 25 kV, France, high speed",
        5: "DC 1.5 kV, France", 6: "DC 1.5 kV, Netherlands", 7: "AC 25 kV, Netherlands",
        8: "AC 25 kV, Netherlands, high speed", 11: "AC 15 kV, Germany, 600 A", 12: "AC 15 kV, Germany, 780 A",
        13: "AC 15 kV, Germany, 900 A", 15: "AC 15 kV, Germany, 1500 A", 26: "AC 25 kV, Italy",
        31: "AC 25 kV, Spain, high speed, 1600 mm", 32: "DC 3 kV, Spain, 220 km/h", 33: "DC 3 kV, Spain, 160 km/h",
        34: "AC 25 kV, Spain, high speed, 1600/1950 mm", 41: "AC 15 kV, Switzerland, 1320/1450 mm",
        42: "AC 15 kV, Switzerland, 1450/1600 mm", 43: "AC 15 kV, Switzerland, 1950 mm",
        44: "AC 15 kV, Switzerland, 1320/1450/1600 mm", 45: "AC 15 kV, Switzerland, 1450/1600/1950 mm",
        46: "AC 15 kV, Switzerland, 1320/1450/1600/1950 mm",
    },
)  # fmt: skip
Q_TRACKDEL = flag("Q_TRACKDEL", "Track description has been deleted")
