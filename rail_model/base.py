"""The base of all railway data, and the error for data that contradicts itself."""

from collections.abc import Hashable, Iterable
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, StringConstraints

Place = tuple[str | int, ...]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class Model(BaseModel):
    """Immutable, validated data that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    def revised(self, **changes: Any) -> Self:
        """A copy with some fields replaced. Unlike `model_copy`, it validates and leaves cached results behind."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**{**kept, **changes})


class InconsistencyError(ValueError):
    """Raised by a validator to point at a `place` below the model that it checks."""

    def __init__(self, cause: str, *place: str | int) -> None:
        super().__init__(cause)
        self.place: Place = place


def require_unique(keys: Iterable[Hashable], field: str, key: str) -> None:
    """Refuse the second of two items of the list `field` that have the same `key`."""
    seen = set()
    for index, value in enumerate(keys):
        if value in seen:
            raise InconsistencyError(f"{value!r} is used twice", field, index, key)
        seen.add(value)
