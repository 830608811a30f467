"""The variables of an object list.

Positions are of an object's centre, along the path that the train will take and at right angles to it, so a curve is
already straightened out. Speeds are over the ground.
"""

from protocol.declare import Variable
from protocol.perception.codes import LAYOUT_VERSION, MOST_OBJECTS, ObjectClass


def _metres(name: str, description: str, *, signed: bool = False) -> Variable:
    return Variable(name, 16, description, unit="m", resolution=0.1, signed=signed)


def _speed(name: str, description: str) -> Variable:
    return Variable(name, 16, description, unit="cm/s", signed=True)


M_LAYOUT = Variable("M_LAYOUT", 8, "Version of this layout", codes={LAYOUT_VERSION: f"version {LAYOUT_VERSION}"})
T_AGE = Variable("T_AGE", 16, "How long before sending the scene was captured", unit="ms")
D_VISIBLE = _metres("D_VISIBLE", "How far ahead of the front an obstacle would be seen; 0 if blind")
N_OBJECTS = Variable("N_OBJECTS", 8, "Number of objects; the nearest, if there are too many", maximum=MOST_OBJECTS)

M_OBJECT_CLASS = Variable("M_OBJECT_CLASS", 8, "What the object is taken for", codes=ObjectClass)
D_AHEAD = _metres("D_AHEAD", "From the front of the train, as it was at the capture")
D_LATERAL = Variable("D_LATERAL", 16, "From the centre of the track; right is positive", unit="cm", signed=True)
L_ALONG = _metres("L_ALONG", "Extent along the track")
L_ACROSS = _metres("L_ACROSS", "Extent across the track")
V_ALONG = _speed("V_ALONG", "Speed along the track; away from the train is positive")
V_LATERAL = _speed("V_LATERAL", "Speed across the track; to the right is positive")
D_AHEAD_SIGMA = Variable("D_AHEAD_SIGMA", 16, "Standard deviation of D_AHEAD", unit="cm")
D_LATERAL_SIGMA = Variable("D_LATERAL_SIGMA", 16, "Standard deviation of D_LATERAL", unit="cm")
V_SIGMA = Variable("V_SIGMA", 16, "Standard deviation of both speeds", unit="cm/s", special={0xFFFF: "not measured"})
