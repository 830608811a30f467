"""The force that follows the operational speed profile: the lowest of TTSM, SSEM and ATSM (SUBSET-125 7.1.5.1).

Each law is given the state that the train will have when its command takes effect, and so needs no lag of its own.
"""

import math
from typing import Final

from ato_ob.driving.envelope import Envelope, Halt
from ato_ob.driving.motion import State
from ato_ob.driving.schedule import Regime, Schedule

_CATCHING_UP: Final = 4.0
"""The time in which a difference from the planned speed is made good."""
_SMOOTHING: Final = 0.5
"""The planned acceleration is averaged over this many seconds to either side."""
_TOLERATED: Final = 0.12
"""In m/s². A correction that goes against the plan's regime is made only beyond this (7.1.5.5)."""
_LAST_SECONDS: Final = 25.0
_LANDING_TIME, _LANDING_REACH = 0.5, 0.12


def follow_plan(schedule: Schedule, state: State, inertia: float) -> float:
    """The force that keeps to the optimum speed profile. Coasting is exactly none."""
    position, speed, load = state
    reach = _SMOOTHING * max(speed, 1.0)
    regime = schedule.regimes[schedule.interval(position + reach)]
    if regime is Regime.FULL_TRACTION:
        return math.inf
    behind, ahead = schedule.kinetic(position - reach), schedule.kinetic(position + reach)
    lack = (behind + ahead - speed * speed) / 2
    force = load + inertia * ((ahead - behind) / (2 * reach) + lack / (_CATCHING_UP * max(speed, 0.5)))
    # No new plan would make up for an error in the last seconds, so there it is not tolerated.
    to_go = 2 * (schedule.positions[-1] - position) / max(speed, 0.5)
    tolerated = _TOLERATED * inertia * min(max(to_go / _LAST_SECONDS - 1, 0.0), speed / 5, 1.0)
    if force > 0:
        return force if regime is Regime.TRACTION else max(force - tolerated, 0.0)
    return force if regime is Regime.BRAKING else min(force + tolerated, 0.0)


def keep_limits(envelope: Envelope, halt: Halt, state: State, pursuit: float, gain: float) -> float:
    """The highest acceleration that keeps under the envelope and the braking curve of a halt.

    It aims at the curve `pursuit` seconds ahead. `gain` is the speed that the train still gains as traction fades.
    """
    position, speed, _ = state
    speed = max(speed, 0.0) + gain
    reach = max(speed * pursuit, 1.0)
    highest = min(envelope.limit(position), envelope.limit(position + reach))
    if halt.position - position > halt.flare.length:
        highest = min(highest, envelope.towards(halt, position + reach))
    return (highest - speed * speed / 2) / reach


def is_landing(halt: Halt, state: State) -> bool:
    """Whether the stop is so close that no correction would act in time."""
    return state.speed <= halt.flare.final * _LANDING_TIME and halt.position - state.position < _LANDING_REACH


def flare(halt: Halt, state: State) -> float:
    """The acceleration for the last seconds."""
    speed = max(state.speed, 0.0)
    return halt.flare.acceleration(max(halt.position - state.position, speed * _LANDING_TIME / 2, 0.01), speed)
