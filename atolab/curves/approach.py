"""Where a train meets each curve and limit on its approach to the target of a study."""

import math
from typing import Final, NamedTuple

from atolab.curves.study import EndOfAuthority, SpeedTarget, Study
from rail_model.braking import (
    Braking,
    Limits,
    Target,
    TargetCurves,
    TargetKind,
    Track,
    dv_ebi,
    dv_sbi,
    dv_warning,
    onboard_release_speed,
    release_monitoring_start,
    trip_location,
)
from rail_model.braking.fixed_values import T_DRIVER
from rail_model.profile import StepProfile
from rail_model.units import KMH

LONGEST_BRAKING: Final = 100_000.0
_MARGINS: Final = {"EBD": dv_ebi, "EBI": dv_ebi, "SBI1": dv_sbi, "SBI2": dv_sbi, "SBI": dv_sbi, "W": dv_warning}


class Release(NamedTuple):
    speed: float
    start: float
    """Where its monitoring starts."""


class Approach:
    """All locations are those of the estimated front end, apart from the EBD, which is where the train really is."""

    def __init__(self, study: Study) -> None:
        self.study = study
        train, track, target = study.train, study.track, study.target
        self.gradient = StepProfile([(step.start, step.gradient) for step in track.gradients] or [(0.0, 0.0)])
        slippery = [(area.start, area.end) for area in track.slippery]
        self.braking = Braking(
            train.brakes,
            train.length,
            study.national_values,
            Track(self.gradient, slippery, track.slippery_everywhere, track.inhibited_from),
            max_speed=train.max_speed,
            reduce_build_up=study.rules.reduced_build_up_times,
        )
        self.target_speed = target.speed if isinstance(target, SpeedTarget) else 0.0
        self.eoa: TargetCurves | None = None
        self.release: Release | None = None
        if isinstance(target, EndOfAuthority):
            self.eoa = self.braking.curves(Target(TargetKind.EOA, target.position))
            self.supervised = self.braking.curves(Target(TargetKind.SVL, target.position + target.svl_beyond))
            self.release = self._release(target, self.eoa)
        else:
            self.supervised = self.braking.curves(Target(TargetKind(target.kind), target.position, self.target_speed))

    def is_within_reach(self, position: float) -> bool:
        """A limit lies out of reach if the train comes from a downhill that is too steep for its brakes."""
        return abs(position - self.study.target.position) < LONGEST_BRAKING

    def locations(self, speed: float) -> dict[str, float]:
        """The position of each curve and limit for a speed, by its name in SUBSET-026."""
        error, ebd_based = self.study.train.position_error, self._limits(self.supervised, speed)
        found = {"EBD": self.supervised.curve.position_at(speed)}
        guidance = [] if self.supervised.guidance is None else [self.supervised.guidance.position_at(speed) - error]
        places = [[place - error for place in _driver_limits(ebd_based)]]
        if self.eoa:
            found["SBD"] = self.eoa.curve.position_at(speed)
            guidance += [self.eoa.guidance.position_at(speed)] if self.eoa.guidance else []
            places.append(_driver_limits(self._limits(self.eoa, speed)))
        if guidance:
            found["GUI"] = min(guidance)
        found["EBI"] = ebd_based.ebi - error
        if self.eoa:
            found["SBI1"], found["SBI2"] = places[1][0], places[0][0]
        found |= zip(("SBI", "W", "P", "I"), map(min, zip(*places, strict=True)), strict=True)
        if not self.study.rules.driver_time_in_indication:
            found["I"] += speed * T_DRIVER
        return found

    def speed_range(self, name: str) -> tuple[float, float]:
        """The speeds between which a curve or limit has an effect (3.13.10.4, tables 8 and 9)."""
        margin, ceiling = _MARGINS.get(name, lambda _: 0.0), self.study.ceiling_speed
        if name in ("EBD", "SBD", "GUI", "P"):
            lowest = self.target_speed
        elif isinstance(self.study.target, SpeedTarget):
            lowest = self.target_speed + margin(self.target_speed)
        else:
            lowest = self.release.speed if self.release else 0.0
        return lowest, ceiling + margin(ceiling)

    def _limits(self, curves: TargetCurves, speed: float) -> Limits:
        # A.3.12 looks at the track ahead of the train, which we put at its first limit.
        acceleration = self.study.train.acceleration
        return curves.limits(speed, acceleration, front=curves.limits(speed, acceleration).indication)

    def _release(self, target: EndOfAuthority, eoa: TargetCurves) -> Release | None:
        national, error = self.study.national_values, self.study.train.position_error
        given: float | str | None = target.release_speed
        if given is None:
            return None
        if given == "on-board":
            trip = trip_location(
                target.position,
                reference=target.position - target.last_balise_before,
                location_accuracy=national.q_nvlocacc,
                confidence_interval=2 * error,
            )
            given = onboard_release_speed([self.supervised], trip)
        speed = min(national.v_nvrel if isinstance(given, str) else given, self.study.ceiling_speed)  # 3.13.9.4.9
        front = self.locations(speed)["P"]
        return Release(speed, release_monitoring_start(eoa, [self.supervised], speed, under_reading=error, front=front))


def _driver_limits(limits: Limits) -> list[float]:
    return [limits.sbi, limits.warning, limits.permitted, limits.indication]


def tabulate_distances(approach: Approach, step: float) -> list[dict[str, float | None]]:
    """A row every `step` of speed, with the metres before the target. None where a limit has no effect."""
    study, rows = approach.study, []
    multiples = [index * step for index in range(1, math.ceil(study.ceiling_speed / step - 1e-9))]
    for speed in (*multiples, study.ceiling_speed):
        if speed > approach.target_speed + 1e-9:
            row: dict[str, float | None] = {"speed_kmh": round(speed / KMH, 6)}
            for name, place in approach.locations(speed).items():
                applies = speed > approach.speed_range(name)[0] + 1e-9
                row[name] = round(study.target.position - place, 3) if applies else None
            rows.append(row)
    return rows
