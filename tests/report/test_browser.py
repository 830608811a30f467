import pytest

from tests.browser import is_local


@pytest.mark.parametrize("url", ["file:///a.html", "data:,x", "blob:null/1", "http://127.0.0.1:8/", "ws://[::1]:8/"])
def test_local_addresses_are_allowed(url):
    assert is_local(url)


@pytest.mark.parametrize("url", ["https://example.invalid/", "http://localhost.example.invalid/"])
def test_other_addresses_are_not(url):
    assert not is_local(url)


def test_the_fixture_notices_errors(page, page_problems):
    with page.expect_event("pageerror"):
        page.set_content("<script>console.error('logged'); throw new Error('thrown')</script>")
    assert [problem.splitlines()[0] for problem in page_problems] == ["logged", "Error: thrown"]
    page_problems.clear()
