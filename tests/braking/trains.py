"""A train whose figures can be worked by hand."""

from rail_model.brake_data import GammaBrakes
from rail_model.braking import Braking, Target, TargetKind
from rail_model.national_values import NationalValues

# Safe and expected deceleration are 1 m/s². Both brakes react after 1 s and have a build-up time of 2.5 s.
PLAIN = GammaBrakes(emergency_deceleration=1.25, service_deceleration=1.0)
EOA = Target(TargetKind.EOA, 1000)
SVL = Target(TargetKind.SVL, 1000)


def braking(brakes=PLAIN, track=None, *, reduce_build_up=True, **national):
    """A train of 100 m whose speed is measured exactly, unless the national values say otherwise."""
    values = NationalValues(**{"q_nvinhsmicperm": True, **national})
    return Braking(brakes, 100, values, track, reduce_build_up=reduce_build_up)
