"""The page in real Chromium."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from atolab.scenario import load_scenario
from tests.console.rig import FOR_EVER_S, base, failed_train, served
from tests.live.rig import short

MARKUP = "<img src=x onerror=alert(1)>"
WAIT = {"timeout": 1000 * FOR_EVER_S}


class Console:
    def __init__(self, page, url):
        self.page = page
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(url)
        self.shows("#source", "paused")

    def shows(self, selector, words):
        expect(self.page.locator(selector)).to_contain_text(words, **WAIT)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def act(self, name):
        self.press(name)
        self.shows("#notice", f"✓ {name}")

    def sit(self, seat):
        self.page.get_by_role("tab", name=seat).click()

    def step(self, seconds):
        """As so many presses of Step would."""
        self.page.evaluate("seconds => import('./link.js').then(link => link.ask('step', {seconds}))", seconds)

    def tab_to(self, selector):
        for _ in range(60):
            self.page.keyboard.press("Tab")
            if self.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        raise AssertionError(f"Tab does not reach {selector}")


@pytest.fixture
def console(page, tmp_path):
    with ExitStack() as stack:
        yield lambda scenario: Console(page, stack.enter_context(served(scenario, tmp_path)))
        page.close()


def test_engage_hold_release_and_save(console, page, tmp_path):
    console = console(short())
    console.act("Take the cab")
    console.press("Engage")
    console.shows("#notice", "Refused: ato-engage, by ETCS")
    console.sit("Dispatcher")
    page.get_by_role("combobox", name="Station").select_option("Middle")
    console.act("Hold")
    console.step(20)
    console.shows("#indications", "Close the doors")
    console.sit("Driver")
    console.act("Close")
    console.step(10)
    console.shows("#indications", "Ready to engage")
    console.shows("[data-train='12']", "0 km/h · FS · RE")

    console.act("Engage")
    console.step(10)
    console.shows("#indications", "Engaged")
    expect(page.locator("#dmi")).to_have_attribute(
        "aria-label", re.compile(r"Mode AD, [1-9]\d km/h, permitted"), **WAIT
    )
    expect(page.locator("#track .authority")).to_have_count(1)
    console.step(60)
    console.shows("#indications", "Train hold")
    console.shows("#indications", "Accurate")

    console.act("Give it back")
    console.sit("Dispatcher")
    console.act("Release")
    page.get_by_label("Pace").select_option("fastest")
    console.press("Run")
    console.shows("#banner", "Verdict: pass")
    with page.expect_download() as download:
        console.press("Save as scenario")
    assert download.value.suggested_filename == "scenario.yaml"
    console.shows("#notice", "Saved with 7 actions")
    assert load_scenario(tmp_path / "scenario.yaml").events[-1].do.action == "release"


def test_packets_open_and_paste_and_all_by_keyboard(console, page):
    console, keys = console(short()), page.keyboard
    keys.press("s")
    console.shows("#clock", "07:59:46")
    keys.press("c")
    console.shows("#in-cab", "You have the cab")
    console.tab_to("#seat-Driver [type=range]")
    keys.press("ArrowLeft")
    console.shows("#journal", "move-lever: position -10 %")
    console.tab_to("[role=tab]")
    keys.press("ArrowRight")
    expect(page.get_by_role("tabpanel", name="Dispatcher")).to_be_visible()
    keys.press("p")
    console.shows("#source", "at 1×")
    keys.press("p")
    console.shows("#source", "paused")
    console.step(5)

    console.tab_to("#filter-text")
    keys.type("handshake request")  # with keys that would otherwise act
    expect(page.locator("#packets li")).to_have_count(1, **WAIT)
    console.tab_to("#packets button")
    keys.press("Enter")
    console.shows("#listing-title", "Handshake Request, ato-ob/12 → ato-ts/1.1")
    console.shows("#fields tr:has-text('NID_ENGINE')", "00000000 00000011 111010011001")
    pasted = page.locator("#paste-text").input_value()
    keys.press("Escape")
    assert "press" not in page.locator("#journal").inner_text()

    console.tab_to("#show-paste")
    keys.press("Enter")
    keys.insert_text(pasted[:17])
    console.tab_to("#paste button")
    keys.press("Enter")
    console.shows("#listing-error", "NID_ENGINE")
    console.shows("#fields", "train 12")


def test_the_line_zooms_and_users_text_stays_text(console, page):
    console = console(base("hybrid").revised(name=MARKUP))
    console.step(20)
    console.sit("Tester")
    page.get_by_role("textbox", name="Name").fill(MARKUP)
    console.act("Place it")
    for place in ("#name", "#track", "#journal"):
        console.shows(place, MARKUP)
    expect(page.locator("img")).to_have_count(1)  # the cab's picture
    assert {"F", "A"} <= set(page.locator("#track text[class*=on-]").all_text_contents())
    assert page.evaluate("[...document.querySelectorAll('html, section')].every(e => e.scrollWidth <= e.clientWidth)")

    console.shows("#track", "Cedar")
    for _ in range(3):
        console.press("Zoom in")
    expect(page.locator("#track")).not_to_contain_text("Cedar")
    expect(page.locator("#track .own .body")).to_be_in_viewport()


@pytest.mark.parametrize("picture", ["sketch", "video"])
def test_remote_driving_with_a_picture_ends_with_the_page(console, page, picture):
    if picture == "video":
        pytest.importorskip("av")
    console = console(failed_train(picture=picture))
    console.step(3)
    console.sit("Remote")
    console.shows("#picture", "No picture")
    console.act("Permit")
    console.act("Take control")
    console.step(2)
    console.shows("#instruments", "This centre")
    if picture == "video":
        expect(page.locator("#video")).to_have_js_property("naturalWidth", 320, **WAIT)
    else:
        console.shows("#sketch", "marker")
    page.get_by_role("slider", name="Lever").fill("60")
    console.shows("#notice", "traction 60 %")
    console.act("Horn")
    console.step(4)
    console.shows("#instruments", re.compile(r"Speed[1-9]\d* km/h"))

    page.reload()
    console.shows("#journal", "remote-release")
    console.step(5)
    console.shows("[data-train='12']", "12 · 0 km/h")


def test_every_control_sends_an_action_that_a_scenario_accepts(console, page, tmp_path):
    first, second = base("hybrid").trains
    console, pressed = console(base("hybrid").revised(trains=(first.revised(remote={}), second))), 0
    console.act("Take the cab")
    console.shows("#in-cab", "You have the cab")
    for seat in ("Driver", "Dispatcher", "Passenger", "Tester", "Remote"):
        console.sit(seat)
        panel = page.get_by_role("tabpanel", name=seat)
        for station in panel.get_by_role("combobox", name="Station").all():
            station.select_option(index=1)
        pressed += panel.evaluate(
            """panel => [...panel.querySelectorAll("button:enabled:not([aria-disabled=true])")]
                .filter(button => button.textContent !== "Give it back").map(button => button.click()).length"""
        )
    console.press("Save as scenario")
    console.shows("#notice", "Saved with")
    actions = [event.do.action for event in load_scenario(tmp_path / "scenario.yaml").events]
    assert len(actions) == 1 + pressed >= 35
    assert {"reroute", "skip-stop", "set-adhesion", "request-stop", "cut-radio", "set-integrity"} <= set(actions)
