"""One train on one piece of track under one set of national values (3.13.6)."""

import math
from bisect import bisect_right
from functools import cached_property

from rail_model.brake_data import BrakeData, BrakePosition, LambdaBrakes
from rail_model.braking.build_up import BrakeTimes
from rail_model.braking.deceleration import Deceleration
from rail_model.braking.fixed_values import speed_inaccuracy
from rail_model.braking.limits import Target, TargetCurves
from rail_model.braking.model import brake_model, brakes_without, safe_brake_deceleration
from rail_model.braking.speed_steps import SpeedSteps
from rail_model.braking.track import Track, gradient_deceleration
from rail_model.national_values import NationalValues
from rail_model.profile import StepProfile


class Braking:
    """The decelerations and times that all targets share. Make a new one when any input changes."""

    def __init__(
        self,
        brakes: BrakeData,
        train_length: float,
        national_values: NationalValues | None = None,
        track: Track | None = None,
        *,
        max_speed: float | None = None,
        reduce_build_up: bool = True,
    ) -> None:
        """`max_speed` is that of the train. `reduce_build_up=False` leaves out A.3.12, which is new in 4.0.0."""
        self.brakes = brakes
        self.train_length = train_length
        self.national_values = national = national_values or NationalValues()
        self.model = brake_model(brakes, train_length, max_speed)
        self._reduce_build_up = reduce_build_up

        track = track or Track()
        self._gradient = track.lowest_gradient(train_length)
        self._brakes_by_place = [(start, brakes_without(brakes, missing)) for start, missing in track.inhibitions()]

        self.a_gradient = StepProfile(
            (start, gradient_deceleration(gradient, brakes.rotating_mass))
            for start, gradient in zip(self._gradient.starts, self._gradient.values, strict=True)
        )
        """A_gradient(d), compensated for train length and rotating mass."""
        self.a_maxredadh = track.adhesion_limit(train_length, self._a_nvmaxredadh())
        """A_MAXREDADH(d), infinite where nothing limits the deceleration."""
        self.a_brake_safe = [
            (start, safe_brake_deceleration(data, train_length, max_speed, national))
            for start, data in self._brakes_by_place
        ]
        """A_brake_safe(V, d) as (position, model) pairs, the first at `-math.inf`."""

    def curves(self, target: Target) -> TargetCurves:
        return TargetCurves(
            target,
            self.times(target.speed),
            safe=self.safe,
            expected=self.expected,
            normal_service=self.normal_service if self.national_values.q_nvguiperm else None,
            compensates_speed=not self.national_values.q_nvinhsmicperm,
            reduces_build_up=self._reduce_build_up,
        )

    def times(self, target_speed: float = 0.0) -> BrakeTimes:
        """The delays when braking to a stop or, longer for a lambda train, to a speed."""
        brakes, model, national = self.brakes, self.model, self.national_values
        kt_int = national.m_nvktint if isinstance(brakes, LambdaBrakes) else 1.0
        kto = model.kto if target_speed > 0 else 1.0
        return BrakeTimes(
            t_be_react=kt_int * model.emergency_reaction_time,
            t_be=kt_int * kto * model.emergency_build_up_time,
            t_bs_react=model.service_reaction_time,
            t_bs=kto * model.service_build_up_time,
            t_traction_cut_off=brakes.traction_cut_off_time,
            cuts_traction=brakes.traction_cut_off_interface,
            service_brake=brakes.service_brake_interface and national.q_nvsbtsmperm,
            feedback=brakes.service_brake_feedback and national.q_nvsbfbperm,
        )

    def v_delta0(self, speed: float, v_ura: float | None = None) -> float:
        """What is added to the estimated speed for its inaccuracy (3.13.9.3.2.1)."""
        if self.national_values.q_nvinhsmicperm:
            return 0.0
        return speed_inaccuracy(speed) if v_ura is None else v_ura

    @cached_property
    def safe(self) -> Deceleration:
        """A_safe(V, d), behind the EBD (3.13.6.2.1)."""
        return Deceleration(self.a_brake_safe, self.a_gradient, self.a_maxredadh)

    @cached_property
    def expected(self) -> Deceleration:
        """A_expected(V, d), behind the SBD (3.13.6.3.1)."""
        models = [(start, brake_model(data, self.train_length).service) for start, data in self._brakes_by_place]
        return Deceleration(models, self.a_gradient)

    @cached_property
    def normal_service(self) -> Deceleration | None:
        """A_normal_service(V, d), behind the GUI (3.13.6.4), if the train has such a model."""
        if self.brakes.normal_service_deceleration is None:
            return None
        starts = [start for start, _ in self._brakes_by_place]
        models = []
        for start in sorted({-math.inf, *starts, *self._gradient.starts[1:]}):
            _, brakes = self._brakes_by_place[bisect_right(starts, start) - 1]
            models.append((start, _normal_service_brake(brakes, self._gradient.at(start))))
        return Deceleration(models, self.a_gradient)

    def _a_nvmaxredadh(self) -> float | None:
        """3.13.6.2.1.6"""
        national = self.national_values
        if self.brakes.position is not BrakePosition.PASSENGER_P:
            return national.a_nvmaxredadh3
        return national.a_nvmaxredadh1 if self.brakes.adhesion_independent_brakes else national.a_nvmaxredadh2


def _normal_service_brake(brakes: BrakeData, gradient: float) -> SpeedSteps:
    """Kn lets the driver brake less uphill and more downhill."""
    nominal = SpeedSteps.of(brakes.normal_service_deceleration or ())
    kn = SpeedSteps.of(brakes.kn_plus if gradient > 0 else brakes.kn_minus)
    return nominal.combined(kn, lambda deceleration, correction: deceleration - correction * gradient)
