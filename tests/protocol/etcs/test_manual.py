import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize(("page", "statuses"), [("etcs-language.md", [0, 1]), ("packet-44.md", [0])])
def test_the_examples_run(atolab, page, statuses):
    text = (DOCS / page).read_text(encoding="utf-8")
    assert [atolab(*line.split()).status for line in re.findall(r"^atolab (.*)", text, re.MULTILINE)] == statuses
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    assert "assert" in code
    exec(code, {})
