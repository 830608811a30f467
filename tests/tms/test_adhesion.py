from itertools import count, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rail_model import orders
from rail_model.forces import Adhesion
from rail_model.infrastructure import Stretch
from rail_model.messages import trackside, traffic
from rail_model.operation import OperatingRules
from tests.tms.lines import service, single_track, timetable
from tests.tms.railway import Railway
from tms_stub.adhesion import AdhesionSurvey

DRY, MEDIUM, DAMP, LOW, VERY_LOW, EXTREME = Adhesion
COMPLAINS, SLIPS = "low_adhesion", "slip_or_slide"


class Line:
    """3 km, with the areas that the survey's orders leave in force."""

    def __init__(self, witnesses=2):
        self.survey = AdhesionSurvey(Stretch(start=0, end=3000), OperatingRules(adhesion_witnesses=witnesses))
        self.in_force, self.orders = {}, []
        self._numbers, self._now_ms = count(1), 0

    @property
    def areas(self):
        return sorted((area.start, area.end, area.category) for area in self.in_force.values())

    def obey(self, changes):
        for order in changes:
            self.orders.append(order)
            if isinstance(order, orders.Lift):
                del self.in_force[order.id]
            else:
                self.in_force[order.id] = order

    def weather(self, start, end, category):
        self.obey(self.survey.take_weather(orders.ReportWeather(start=start, end=end, category=category)))

    def train(self, start=0, end=0, finding=None, *, down=False, silent=range(0)):
        """It reports every 10 m, with a category or an indicator between `start` and `end`."""
        number = str(next(self._numbers))
        for position in range(5, 3000, 10)[:: -1 if down else 1]:
            self._now_ms += 500
            found = finding if start < position < end else None
            adhesion = (found or DRY) if isinstance(finding, Adhesion) else None
            indicators = ("moving", *([found] if found and adhesion is None else []))
            status = traffic.TrainStatus(number, "EG", position, 20, 60, indicators=indicators, adhesion=adhesion)
            if position not in silent:
                self.obey(self.survey.take_status(self._now_ms, status))
        self.obey(self.survey.forget(number))
        return self


@pytest.mark.parametrize(
    ("friction", "category"),
    [(0.25, DRY), (0.15, DRY), (0.149, MEDIUM), (0.09, DAMP), (0.079, LOW), (0.03, VERY_LOW), (0.001, EXTREME)],
)
def test_a_friction_has_the_category_of_its_band(friction, category):
    assert Adhesion.of(friction) is category


@pytest.mark.parametrize(("finding", "category"), [(COMPLAINS, LOW), (SLIPS, LOW), (EXTREME, EXTREME), (DAMP, DAMP)])
def test_an_area_is_built_where_two_trains_agree_in_either_direction(finding, category):
    line = Line().train(1010, 1590, finding)
    assert line.areas == []
    assert line.train(1210, 1790, finding, down=True).areas == [(1200, 1600, category)]
    assert len(line.orders) == 1


def test_a_train_that_finds_nothing_breaks_the_row():
    assert Line().train(1010, 1590, LOW).train().train(1010, 1590, LOW).areas == []


def test_an_area_is_lengthened_shortened_regraded_and_removed_under_one_name():
    line = Line()
    for start, end, found in ((1010, 1490, LOW), (1010, 1990, LOW), (1510, 1990, LOW), (1510, 1990, MEDIUM)):
        assert line.train(start, end, found).train(start, end, found).areas == [(start - 10, end + 10, found)]
    assert line.train().areas
    assert line.train().areas == []
    assert len({order.id for order in line.orders}) == 1


def test_the_worst_measurement_counts():
    assert Line().train(1010, 1190, VERY_LOW).train(1010, 1190, DAMP).areas == [(1000, 1200, VERY_LOW)]


def test_a_complaint_makes_nothing_better():
    line = Line()
    line.weather(1000, 1200, EXTREME)
    assert line.train(990, 1210, COMPLAINS).train(1000, 1190, COMPLAINS).areas == [(1000, 1200, EXTREME)]


def test_trains_that_are_not_heard_remove_nothing():
    line = Line()
    line.weather(1000, 1200, LOW)
    assert line.train(silent=range(800, 1400)).train(silent=range(800, 1400)).areas == [(1000, 1200, LOW)]


def test_reports_are_not_used_unless_the_rules_say_so():
    assert Line(None).train(1010, 1590, LOW).train(1010, 1590, LOW).orders == []


def test_weather_splits_an_area_without_leaving_slippery_rail_out():
    line = Line()
    line.weather(1000, 2000, LOW)
    line.weather(1390, 1610, DRY)
    assert [(order.start, order.end) for order in line.orders] == [(1000, 2000), (1600, 2000), (1000, 1400)]


@given(st.lists(st.tuples(st.integers(-200, 2990), st.integers(210, 2000), st.sampled_from(Adhesion)), max_size=6))
def test_no_place_is_rated_better_than_its_latest_weather_report(reports):
    line, latest = Line(), {}
    for start, length, category in reports:
        line.weather(start, start + length, category)
        latest |= dict.fromkeys((x for x in range(start + 1, start + length) if x % 23 == 1 and 0 < x < 3000), category)
    assert all(before[1] <= after[0] for before, after in pairwise(line.areas))
    for place, category in latest.items():
        rated = max((found.rank for start, end, found in line.areas if start <= place <= end), default=0)
        assert rated >= category.rank


def test_the_tms_tells_ato_and_etcs_and_keeps_the_dispatcher_from_lifting_it():
    railway = Railway(single_track(loops=0), timetable(service(1, 0, 1, 0)))
    railway.order(orders.ReportWeather(start=1000, end=2000, category=LOW))
    (area,) = railway.reported("adhesion_area")
    railway.order(orders.Lift(id=area["id"]))
    assert len(railway.reported("order_refused")) == 1
    railway.order(orders.ReportWeather(start=0, end=3000, category=DRY))
    assert [(c.start, c.end, c.adhesion) for c in railway.messages(traffic.Constraint)] == [(1000, 2000, LOW)]
    assert [message.slippery for message in railway.messages(trackside.SlipperyArea)] == [True, False]
    assert railway.messages(traffic.ConstraintLifted) == [traffic.ConstraintLifted(area["id"])]
