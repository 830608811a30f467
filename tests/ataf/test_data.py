import pytest
from pydantic import ValidationError

from tests.etcs_trackside.lines import plain_line

AXLES = {"methods": ["axle-count"]}


def test_a_rule_that_names_a_marker_goes_before_the_general_one():
    line = plain_line(4000, ataf=[AXLES, {"markers": ["U2"], "approach": "on-sight-to-signal"}])
    assert [name for name, rule in line.ataf_by_marker.items() if not rule.methods] == ["U2"]
    assert line.ataf_by_marker.keys() == line.marker_by_id.keys()


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ([{}], "expected at least one of position-report"),
        ([{"methods": ["position-report"], "timer": 2}], "position-report needs distance"),
        ([{"methods": ["conditional-stop"], "stop_shift": 5, "approach": "staff-responsible"}], "in SR takes no"),
        ([{"methods": ["conditional-stop", "pre-check"], "stop_shift": 5, "timer": 2}], "holds back"),
        ([AXLES, AXLES], "only one rule can be without markers"),
        ([AXLES | {"markers": ["U9"]}], "lists no marker 'U9'"),
        ([AXLES | {"markers": ["U1"]}] * 2, "'U1' already has a rule"),
    ],
)
def test_rules_that_cannot_work_are_refused(rules, cause):
    with pytest.raises(ValidationError, match=cause):
        plain_line(4000, ataf=rules)
