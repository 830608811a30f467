"""The ETCS braking curves of SUBSET-026 4.0.0, 3.13 and A.3, in SI units.

ETCS asks one question: how late may it brake and still meet a target? It answers in four stages.

1. **Brakes.** `brake_model` gives the nominal decelerations and delays, from the data of a gamma train or
   through the conversion model from the brake percentage of a lambda train.
2. **Decelerations.** `Braking` adds correction factors, gradient and adhesion. Each result is a `Deceleration`,
   constant within cells of speed and location: the *safe* one of the emergency brake, the *expected* one of the
   full service brake, and the comfortable *normal service* one.
3. **Curves.** Braking backwards from a `Target` gives a `BrakingCurve` of parabolic arcs: EBD, SBD and GUI.
4. **Limits.** Brakes and drivers take time, so each limit lies some seconds before the next::

       I --T_indication--> P --T_driver--> SBI --T_bs--> EBI --T_traction + T_berem--> EBD
                           W --T_warning--^

   An end of authority (EoA) is no danger point: it has an SBD in place of the EBD, and no EBI.

Build `Braking` and its `TargetCurves` when train, track or targets change, and ask for limits in each cycle:

>>> from rail_model.brake_data import GammaBrakes
>>> brakes = GammaBrakes(emergency_deceleration=1.25, service_deceleration=1.0)
>>> curves = Braking(brakes, train_length=200).curves(Target(TargetKind.SVL, position=1000))
>>> curves.curve.position_at(20)  # 20 m/s at 0.8 × 1.25 m/s² take 200 m
800.0
>>> limits = curves.limits(speed=20, acceleration=0, v_ura=0, front=0)
>>> limits.ebi, limits.sbi, limits.warning, limits.permitted, limits.indication
(750.0, 700.0, 660.0, 620.0, 440.0)
>>> round(curves.speeds(front=620, limits=limits).permitted, 6)
20.0

An ATO on-board has no brake data. It builds the same EBD from the tables of SUBSET-130 packets 6 and 11:

>>> from rail_model.profile import StepProfile
>>> safe = Deceleration(SpeedSteps([(0, 1.0)]), gradient=StepProfile([(0, 0.0)]))
>>> ebd = emergency_curve(safe, position=1000, speed=0)
>>> ebi_position(ebd, 20, t_traction=0, t_berem=2.5)
750.0
>>> round(ebi_speed(ebd, 750, t_traction=0, t_berem=2.5), 6)
20.0

Positions grow in the running direction, and gradients are positive uphill.
"""

from rail_model.braking.build_up import BrakeTimes
from rail_model.braking.curve import BrakingCurve
from rail_model.braking.deceleration import Deceleration
from rail_model.braking.ebi import ebi_position, ebi_speed, emergency_curve
from rail_model.braking.fixed_values import dv_ebi, dv_sbi, dv_warning, speed_inaccuracy
from rail_model.braking.limits import Limits, Speeds, Target, TargetCurves, TargetKind
from rail_model.braking.model import BrakeModel, brake_model
from rail_model.braking.release import (
    onboard_release_speed,
    release_monitoring_start,
    release_speed_under_mrsp,
    trip_location,
)
from rail_model.braking.speed_steps import SpeedSteps
from rail_model.braking.track import Track
from rail_model.braking.train_on_track import Braking

__all__ = [
    "BrakeModel",
    "BrakeTimes",
    "Braking",
    "BrakingCurve",
    "Deceleration",
    "Limits",
    "SpeedSteps",
    "Speeds",
    "Target",
    "TargetCurves",
    "TargetKind",
    "Track",
    "brake_model",
    "dv_ebi",
    "dv_sbi",
    "dv_warning",
    "ebi_position",
    "ebi_speed",
    "emergency_curve",
    "onboard_release_speed",
    "release_monitoring_start",
    "release_speed_under_mrsp",
    "speed_inaccuracy",
    "trip_location",
]
