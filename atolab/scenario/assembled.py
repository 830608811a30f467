"""A scenario from a line, a train and perhaps a timetable, each read from its own files."""

from pydantic import ValidationError

from atolab.errors import InputError
from atolab.importers import Imported
from atolab.scenario.all_stations import all_stations
from atolab.scenario.model import Limits, Scenario
from rail_model.base import InconsistencyError
from rail_model.timetable import Timetable

DEFAULT_SUPPLEMENT = 10.0


def assemble(parts: Imported, origin: str, supplement: float | None = None) -> Scenario:
    """Without a timetable, or with a `supplement` in per cent, it is an all-stations journey.

    `origin` names the files in the message if the parts do not fit together.
    """
    network, train, timetable = parts.network, parts.train, parts.timetable
    if network is None or train is None:
        raise InputError(f"{origin}: a scenario also needs a {'train' if network else 'line'}")
    if supplement is not None and not 0 <= supplement <= 1000:
        raise InputError(f"--supplement must be between 0 and 1000 %, found {supplement:g}")
    try:
        if timetable is None or supplement is not None:
            notes = [*parts.notes, *(["not used: the timetable, as a supplement is given"] if timetable else [])]
            return all_stations(network, train, (DEFAULT_SUPPLEMENT if supplement is None else supplement) / 100, notes)
        return Scenario(
            name=network.name,
            network=network,
            train_types={train.name: train},
            timetable=timetable,
            limits=Limits() if parts.lateness is None else Limits(lateness=parts.lateness),
            assumptions=tuple(parts.notes),
        ).equipped()
    except ValidationError as failure:
        raise InputError(f"{origin}: {_explain(failure, timetable)}") from None
    except ValueError as error:
        raise InputError(f"{origin}: {error}") from None


def _explain(failure: ValidationError, timetable: Timetable | None) -> str:
    """Users know their trains by number and their calls by station, not by their place in our model."""
    error = failure.errors()[0]
    cause = error.get("ctx", {}).get("error")
    match cause.place if isinstance(cause, InconsistencyError) else ():
        case ("timetable", "services", int(index), "calls", int(call), *_) if timetable:
            service = timetable.services[index]
            return f"train {service.number} at {service.calls[call].station}: {cause}"
        case ("timetable", "services", int(index), *_) if timetable:
            return f"train {timetable.services[index].number}: {cause}"
    return error["msg"].removeprefix("Value error, ")
