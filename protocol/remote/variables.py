"""The variables of the remote driving link. Each converts to and from SI units."""

from protocol.common import flags_text
from protocol.declare import Variable
from protocol.remote.codes import VERSION, Alert, Control, Hindrance, PictureState, Signal


def _flag(name: str, description: str) -> Variable:
    return Variable(name, 8, description, codes={0: "no", 1: "yes"})


M_RD_VERSION = Variable("M_RD_VERSION", 8, "Version of this layout", minimum=VERSION, maximum=VERSION, default=VERSION)
N_SEQUENCE = Variable("N_SEQUENCE", 32, "Counts the sender's packets, modulo 2³²")

# Packet 1
T_ECHO = Variable("T_ECHO", 32, "T_TIMESTAMP of the latest status that the centre has heard", unit="ms")
NID_PERMISSION = Variable("NID_PERMISSION", 16, "Number of the dispatcher's permission", special={0: "none"})
V_PERMITTED = Variable("V_PERMITTED", 8, "Highest speed under the permission", unit="km/h")
D_PERMITTED = Variable("D_PERMITTED", 16, "Longest run under the permission", unit="m", special={0xFFFF: "unlimited"})
N_CLAIM = Variable("N_CLAIM", 16, "Changes each time that the operator asks for control", special={0: "none"})
M_LEVER = Variable("M_LEVER", 8, "Traction if positive, else brake", unit="%", signed=True, minimum=-100, maximum=100)
Q_EMERGENCY = _flag("Q_EMERGENCY", "Apply the emergency brake")
Q_HORN = _flag("Q_HORN", "Sound the horn")
M_CAMERA = Variable("M_CAMERA", 8, "Camera setting, counted from 1", special={0: "off"})
Q_PICTURE = Variable("Q_PICTURE", 8, "State of the picture on the operator's screen", codes=PictureState)
T_PICTURE = Variable("T_PICTURE", 32, "When that picture was taken, on the train's clock", unit="ms")

N_STREAM = Variable("N_STREAM", 16, "Changes each time that the camera is switched on", special={0: "none"})
L_KEY = Variable("L_KEY", 8, "Length of the stream's SRTP key; 0 once a status shows its N_STREAM", unit="bytes")
X_KEY = Variable("X_KEY", 8, "The master key, then the salt")

# Packet 2
M_CONTROL = Variable("M_CONTROL", 8, "Whom the train obeys", codes=Control)
M_HINDRANCE = Variable("M_HINDRANCE", 8, "Why the train is stopped, or a claim is not granted", codes=Hindrance)
N_GRANTED = Variable("N_GRANTED", 16, "The N_CLAIM that was granted last", special={0: "none"})
Q_ALERTS = Variable("Q_ALERTS", 8, "What the centre must know of", show=lambda raw: flags_text(raw, Alert))
V_SPEED = Variable("V_SPEED", 16, "Measured speed", unit="cm/s", signed=True)
D_ODOMETER = Variable("D_ODOMETER", 32, "Measured distance since power-up", unit="cm", signed=True)
T_AGE = Variable("T_AGE", 16, "Age of the latest command as it arrived, at most", unit="ms", special={0xFFFF: "none"})

# Packet 3
D_VISIBILITY = Variable("D_VISIBILITY", 16, "How far the sketch reaches", unit="m")
N_ITER = Variable("N_ITER", 8, "Number of entries")
D_AHEAD = Variable("D_AHEAD", 24, "From the train's front to the near edge", unit="cm", signed=True)
D_OFFSET = Variable("D_OFFSET", 24, "From the track's centre, rightwards", unit="cm", signed=True)
L_WIDTH = Variable("L_WIDTH", 24, "Size across the track", unit="cm")
V_ACROSS = Variable("V_ACROSS", 16, "Speed rightwards", unit="cm/s", signed=True)
L_CROSSING = Variable("L_CROSSING", 24, "Length of the crossing along the track", unit="cm")
M_SIGNAL = Variable("M_SIGNAL", 8, "What the crossing shows", codes=Signal)
L_BOARD = Variable("L_BOARD", 16, "Length of the marker board's name", maximum=800)
X_BOARD = Variable("X_BOARD", 8, "Name of the marker board, in UTF-8")
