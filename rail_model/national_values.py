"""The national values of packet 3 (SUBSET-026 7.4.2.1.1), with the defaults of A.3.2.

Values are physical, and None stands for "no limit". The ranges are those of the packet. Its resolution is not
enforced, so that a study can try a factor such as 0.97.
"""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from rail_model.base import InconsistencyError, Model
from rail_model.brake_data import HIGHEST_CONFIDENCE_LEVEL, ConfidenceLevel
from rail_model.step_tables import NUMBER, OR_ONE_VALUE, EtcsSpeed, SpeedStep, Step, ascending
from rail_model.units import ACCELERATION, DURATION, KMH, LENGTH, Acceleration, Duration, Length, within

__all__ = ["ContactReaction", "NationalValues"]

_Distance = Annotated[Length, within(LENGTH, 0, 327_670)]
_DistanceOrInfinite = Annotated[Length, within(LENGTH, 0, 327_660)] | None
_AdhesionLimit = Annotated[Acceleration, within(ACCELERATION, 0, 3)] | None
_Pivot = Annotated[Acceleration, within(ACCELERATION, 0, 3.15)]
_Kv = Annotated[float, Field(ge=0, le=2.54), NUMBER]
_KrOrKt = Annotated[float, Field(ge=0, le=1.55), NUMBER]


class ContactReaction(StrEnum):
    """M_NVCONTACT, in the order of its codes."""

    TRIP = "trip"
    SERVICE_BRAKE = "service-brake"
    NO_REACTION = "no-reaction"


class KvStep(SpeedStep):
    value: _Kv


class PassengerKvStep(KvStep):
    """`value` is Kv_int_x_a, for a highest emergency deceleration up to A_NVP12."""

    value_b: _Kv | None = None
    """Kv_int_x_b, for one from A_NVP23. By default the same."""


class KrStep(Step):
    above: Annotated[Length, within(LENGTH, 0, 2700)] = 0.0
    value: _KrOrKt


class NationalValues(Model):
    """One set of national values. `NationalValues()` is the default set."""

    v_nvshunt: EtcsSpeed = 30 * KMH
    v_nvstff: EtcsSpeed = 40 * KMH
    v_nvonsight: EtcsSpeed = 30 * KMH
    v_nvlimsuperv: EtcsSpeed = 100 * KMH
    v_nvunfit: EtcsSpeed = 100 * KMH
    v_nvrel: EtcsSpeed = 40 * KMH
    """The release speed."""
    d_nvroll: _DistanceOrInfinite = 2.0
    q_nvsbtsmperm: bool = True
    """The service brake may be commanded in target speed monitoring."""
    q_nvemrrls: bool = False
    """The emergency brake is released below the permitted speed, rather than only at standstill."""
    q_nvguiperm: bool = False
    """The guidance curve may be used."""
    q_nvsbfbperm: bool = False
    """The service brake feedback may be used."""
    q_nvinhsmicperm: bool = False
    """The inaccuracy of the speed measurement is not compensated."""
    v_nvallowovtrp: EtcsSpeed = 0.0
    v_nvsupovtrp: EtcsSpeed = 30 * KMH
    d_nvovtrp: _Distance = 200.0
    t_nvovtrp: Annotated[Duration, within(DURATION, 0, 255)] = 60.0
    d_nvpotrp: _Distance = 200.0
    m_nvcontact: ContactReaction = ContactReaction.NO_REACTION
    t_nvcontact: Annotated[Duration, within(DURATION, 0, 254)] | None = None
    m_nvderun: bool = True
    d_nvstff: _DistanceOrInfinite = None
    q_nvdriver_adhes: bool = False
    a_nvmaxredadh1: _AdhesionLimit = 1.0
    """On slippery rail, for passenger trains with brakes that do not rely on adhesion."""
    a_nvmaxredadh2: _AdhesionLimit = 0.7
    """For other passenger trains."""
    a_nvmaxredadh3: _AdhesionLimit = 0.7
    """For freight trains."""
    q_nvlocacc: Annotated[Length, within(LENGTH, 0, 63)] = 12.0
    m_nvavadh: Annotated[float, Field(ge=0, le=1), NUMBER] = 0.0
    """The adhesion that can be counted on, from wet (0) to dry (1)."""
    m_nvebcl: ConfidenceLevel = HIGHEST_CONFIDENCE_LEVEL
    m_nvkvint_freight: Annotated[tuple[KvStep, ...], ascending(most=5), OR_ONE_VALUE] = (KvStep(value=0.7),)
    """Kv_int(V) of Q_NVKVINTSET 0. `above` is V_NVKVINT."""
    m_nvkvint_passenger: Annotated[tuple[PassengerKvStep, ...], ascending(most=5), OR_ONE_VALUE] = (
        PassengerKvStep(value=0.7),
    )
    """Kv_int(V) of Q_NVKVINTSET 1."""
    a_nvp12: _Pivot = 0.0
    a_nvp23: _Pivot = 0.0
    m_nvkrint: Annotated[tuple[KrStep, ...], ascending(most=5), OR_ONE_VALUE] = (KrStep(value=0.9),)
    """Kr_int by train length. `above` is L_NVKRINT."""
    m_nvktint: _KrOrKt = 1.1

    @model_validator(mode="after")
    def _pivots_ascend(self) -> Self:
        if self.a_nvp23 < self.a_nvp12:
            raise InconsistencyError("must not be lower than a_nvp12", "a_nvp23")
        return self
