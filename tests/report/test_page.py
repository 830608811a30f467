"""The pages as a reader uses them."""

from atolab.report import write_report
from atolab.trace import read_trace
from tests.report.conftest import NAME, write_trace


def settle(page):
    page.wait_for_selector('body[aria-busy="false"]')


def show(page, path):
    page.goto(path.as_uri())
    settle(page)


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def field(page, name):
    """Its offset, name, bits, raw value and meaning."""
    settle(page)
    return page.locator("#packet tr", has=page.get_by_text(name, exact=True)).first.locator("td").all_text_contents()


def test_a_run_from_its_verdict_to_a_packets_bits(page, run):
    show(page, run / "report.html")
    assert page.inner_text("h1") == f"{NAME} pass"
    assert page.inner_text(".stops td") == NAME
    assert NAME in texts(page, "#speed-figure .shape-label-text")
    assert NAME in texts(page, "#time-figure .y2tick")
    assert {"True speed", "ETCS permitted", "ATO plan"} <= set(texts(page, "#speed-figure .legendtext"))
    assert "08:02:00" in texts(page, "#states-figure .xtick")

    for kind in ("ss130", "ss139", "etcs-message", "etcs-telegram", "Events"):
        page.get_by_label(kind, exact=True).uncheck()
    assert texts(page, "#chart-lanes b") == ["ato-ts", "ato-ob"]
    folded = page.locator(".row").count()
    page.get_by_label("Fold cyclic packets").uncheck()
    assert page.locator(".row").count() > folded + 100
    page.click(".row:has-text('Handshake Request')")
    assert field(page, "NID_ENGINE") == ["40", "NID_ENGINE", "00000000 00000011 11101001", "1001", ""]

    page.keyboard.press("ArrowDown")
    assert field(page, "NID_PACKET_ATO")[2:4] == ["00000001", "1"]
    page.keyboard.press("End")
    settle(page)
    assert page.inner_text("#packet h3") == "Session Termination"

    page.get_by_label("ss130").check()
    page.get_by_label("Find").fill("train hold")
    page.locator("#chart-groups input").last.focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert field(page, "Q_DWELLTIME_INFO")[2:] == ["10", "2", "train hold"]

    page.get_by_label("Find").fill("action")
    page.get_by_label("Events", exact=True).check()
    page.click(".row:has-text('release')")
    settle(page)
    assert NAME in texts(page, "#packet td")
    assert page.locator("#packet b, #chart-rows b").count() == 0


def test_a_failed_step_links_to_the_packet_that_failed_it(page, atolab, tmp_path):
    assert atolab("conform", "UC_01_1_10_17", "--fault", "ignores-hold", "--jobs", 1, "--out", tmp_path).status == 1
    page.goto((tmp_path / "report.html").as_uri())
    page.get_by_text("Show step 4 in the message chart").click()
    settle(page)
    assert page.locator("#speed-figure .main-svg").count() > 0
    assert "step 4 FAILED" in page.inner_text(".row:focus")
    assert 0 < page.locator(".row:focus").bounding_box()["y"] < page.viewport_size["height"]
    assert "train-hold" in page.inner_text("#packet")
    page.click(".row:has-text('ATO_ETCS_DMI (the latest before the failure)')")
    assert field(page, "Q_DWELLTIME_INFO")[4] == "remaining time"


def test_a_difference_links_to_the_second_runs_packet(page, lines, tmp_path):
    radio = [lines[0], *(line for line in lines if line.get("kind") == "ss126")]
    a, b = (read_trace(write_trace(tmp_path / name, found)) for name, found in (("a", radio[:-1]), ("b", radio)))
    write_report(a, tmp_path / "page.html", compare=b)
    show(page, tmp_path / "page.html")
    assert {"A: Reported speed", "B: Reported speed"} <= set(texts(page, "#speed-figure .legendtext"))
    page.click(".differences a")
    page.wait_for_selector("#packet h3:text('Session Termination')")
    assert page.input_value("#chart-run") == "B"


def test_of_many_trains_only_what_is_chosen_is_drawn(page, day, tmp_path):
    write_report(read_trace(day), tmp_path / "page.html")
    show(page, tmp_path / "page.html")
    page.click("#overview button:text-is('512')")
    settle(page)
    assert texts(page, ".stops caption b") == ["Train 512"]
    assert page.inner_text(".stops td") == NAME
    assert page.inner_text("#speed") == "Speed and distance of train 512"

    page.select_option("#period", label="09:00 to 10:00")
    settle(page)
    assert texts(page, "#time-figure .annotation-text") == ["412", "512", "612", "712"]
    hours = page.evaluate("document.getElementById('time-figure').data[0].x.filter(Boolean).map(x => x.slice(11, 13))")
    assert (len(hours) > 100, set(hours)) == (True, {"08", "09"})
    page.evaluate("Plotly.relayout('time-figure', {'xaxis.range': ['2026-01-05 09:14', '2026-01-05 09:21']})")
    settle(page)
    assert texts(page, "#time-figure .annotation-text") == ["512"]

    page.select_option("#chart-train", label="All")
    assert page.locator(".row").count() == 200
    page.fill("#chart-time", "09:45")
    page.keyboard.press("Enter")
    assert page.inner_text(".row:focus .when").startswith("09:45:0")
