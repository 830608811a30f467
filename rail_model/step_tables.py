"""How files give a step function of speed or length: as one value, or as a list of `{above, value}`."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Final, TypeVar

from pydantic import AfterValidator, BeforeValidator, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from rail_model.base import InconsistencyError, Model
from rail_model.units import KMH, SPEED, Speed, within

EtcsSpeed = Annotated[Speed, within(SPEED, 0, 600 * KMH)]


def _refuse_truth_value(given: object) -> object:
    if isinstance(given, bool):
        raise ValueError(f"expected a number, found {str(given).lower()}")
    return given


NUMBER: Final = BeforeValidator(_refuse_truth_value)
"""For a value without a unit, where pydantic would read `true` as 1."""


class Step(Model):
    """One step. Its value holds above `above`, up to and including the `above` of the next."""

    above: float = 0.0
    value: float


class SpeedStep(Step):
    above: EtcsSpeed = 0.0


_StepT = TypeVar("_StepT", bound=Step)


def shorthand(applies: Callable[[Any], bool], key: str) -> WrapValidator:
    """Read `x` as `[{key: x}]` where it `applies`. Errors still point at what the user wrote."""

    def expand(given: object, validate: ValidatorFunctionWrapHandler) -> object:
        if not applies(given):
            return validate(given)
        try:
            return validate([{key: given}])
        except ValidationError as invalid:
            error = invalid.errors()[0]
            cause = error.get("ctx", {}).get("error", error["msg"])
            raise InconsistencyError(str(cause), *error["loc"][2:], *getattr(cause, "place", ())) from None

    return WrapValidator(expand)


def ascending(most: int) -> AfterValidator:
    """Demand 1 to `most` steps that start at zero and ascend."""

    def check(steps: Sequence[_StepT]) -> Sequence[_StepT]:
        if not 1 <= len(steps) <= most:
            raise ValueError(f"needs 1 to {most} steps, found {len(steps)}")
        if steps[0].above != 0:
            raise InconsistencyError("the first step must start at 0", 0, "above")
        for index in range(1, len(steps)):
            if steps[index].above <= steps[index - 1].above:
                raise InconsistencyError("must be higher than in the step before", index, "above")
        return steps

    return AfterValidator(check)


OR_ONE_VALUE: Final = shorthand(lambda given: not isinstance(given, list | tuple), "value")
