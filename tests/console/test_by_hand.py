"""What a person does in a simulated run, and its replay."""

import datetime as dt

import pytest

from atolab.console import by_hand
from atolab.console.by_hand import ByHand
from atolab.errors import InputError
from atolab.scenario import load_scenario
from atolab.scenario.files import as_stored
from atolab.simulation import simulate
from atolab.simulation.runtime import Runtime
from atolab.trace import read_trace
from rail_model.actor import Actor
from tests.console.rig import Person, attended, failed_train
from tests.live.rig import short

pytestmark = pytest.mark.asyncio


async def test_the_saved_scenario_repeats_the_run_record_for_record(tmp_path):
    own = [
        {"when": {"time": "08:00:30"}, "do": {"action": "hold", "train": "12", "station": "Middle"}},
        {"when": {"train": "12", "passes": 600}, "do": {"action": "set-visibility", "distance": 500}},
    ]
    radio = {"faults": {"jitter": 0.2, "loss": 0.02}}
    async with attended(as_stored(short().revised(events=own, radio=radio)), tmp_path) as person:
        person.on_train("drive", style="person")
        person.step_until(lambda frame: frame.ato.get("doors") == "request-close", seconds=0.333)
        person.on_train("work-doors", doors="close")
        person.step_until(lambda frame: frame.ato.get("status") == "ready", seconds=0.777)
        person.on_train("press", button="ato-engage")
        person.do("restrict-speed", id="works", start="0.55 km", end="701.23456789 m", speed="33.3333333333 km/h")
        with pytest.raises(InputError, match="not held"):
            person.on_train("release", station="Middle")
        person.on_train("drive", style="ato")
        person.step_until(lambda frame: frame.ato.get("hold"), seconds=0.999)
        person.on_train("cut-radio", duration="2 s")
        person.ask("step", seconds=20)
        person.on_train("release", station="Middle")
        person.ask("pace", pace=1000)
        await person.playing
        assert person.look().verdict["says"] == "pass"
        with pytest.raises(InputError, match="the run has ended"):
            person.on_train("press", button="start")

    saved = load_scenario(tmp_path / "scenario.yaml")
    assert len(saved.events) == 2 + 8
    outcome = simulate(saved, tmp_path / "replay.jsonl.gz")
    original = list(read_trace(tmp_path))
    assert original == list(read_trace(tmp_path / "replay.jsonl.gz"))
    assert len(original) > 10_000
    assert outcome == person.session.outcome
    assert "Short line" in (tmp_path / "report.html").read_text()


class Alarm(Actor):
    def __init__(self, name, times, heard):
        super().__init__(name)
        self.times, self.heard, self.deadline_ms = times, heard, times[0]

    def receive(self, now_ms, sender, payload):
        self.heard.append((now_ms, self.address))

    def wake(self, now_ms):
        self.heard.append((self.times.pop(0), self.address))
        self.deadline_ms = self.times[0] if self.times else None


async def test_an_interjection_leaves_the_order_of_a_run_that_had_it_planned():
    def heard(planned):
        runtime, heard = Runtime(None, 0), []
        runtime.add(Alarm("director", [12, 100] if planned else [100], heard))
        runtime.add(Alarm("other", [5, 100], heard))
        runtime.add(Alarm("busy", [11], heard))
        runtime.run(10)
        if not planned:
            runtime.interject("console", "director", None)
        runtime.run(100)
        return heard

    assert heard(planned=False) == heard(planned=True)
    assert heard(planned=True)[2:] == [(12, "director"), (100, "other"), (100, "director")]


async def test_the_cab_waits_for_the_person_who_drives_and_works_the_doors(tmp_path):
    async with attended(short(), tmp_path) as person:
        person.on_train("drive", style="person")
        with pytest.raises(InputError, match="ato-engage, by ETCS"):
            person.on_train("press", button="ato-engage")
        person.ask("step", seconds=60)
        frame = person.look()
        assert (frame.placed["speed"], frame.train["doors"], frame.cab["mode"]) == (0, "open", "FS")

        person.on_train("work-doors", doors="close")
        person.on_train("move-lever", position="50 %")
        assert person.step_until(lambda frame: frame.placed["speed"] > 5).train["lever"] == 0.5
        with pytest.raises(InputError, match="the doors stay shut while the train moves"):
            person.on_train("work-doors", doors="open-right")
        person.on_train("move-lever", position="-100 %")
        assert person.step_until(lambda frame: not frame.placed["speed"]).cab["mode"] == "FS"
        person.on_train("work-doors", doors="open-left")
        person.step_until(lambda frame: frame.train["doors"] == "open", most_s=5)
        person.on_train("work-doors", doors="close")

        person.on_train("drive", style="ato")
        person.step_until(lambda frame: frame.ato["status"] == "engaged" and frame.placed["speed"] > 1)


REFUSALS = [
    ({"action": "hold", "train": "13", "station": "Middle"}, "train: no train 13; the timetable has 12"),
    ({"action": "hold", "train": "12", "station": "East"}, "station: train 12 ends at 'East'"),
    ({"action": "hold", "train": "12"}, "the key 'station' is missing"),
    ({"action": "hodl"}, "action: unknown action 'hodl'; did you mean 'hold'?"),
    ({"action": "move-lever", "train": "12", "position": "120 %"}, "position: "),
    ({"action": "restrict-speed", "id": "a", "start": "1 m", "end": "9 m", "speed": "40"}, "speed: "),
    ({"action": "set-integrity", "train": "12", "status": "lost"}, "train: train 12 lacks 'monitors_integrity: true'"),
    ({"action": "remove-object", "id": "cow"}, "id: no placed object 'cow'; there are none"),
    ({"action": "remote-horn", "train": "12"}, "train: train 12 has no 'remote' under 'trains'"),
    ({"action": "enter-length", "train": "12"}, "enter-length cannot be done by hand in this run"),
]


async def test_what_a_scenario_would_refuse_is_refused_in_its_words_and_not_kept(tmp_path):
    async with attended(short(), tmp_path) as person:
        for action, words in REFUSALS:
            with pytest.raises(InputError) as refusal:
                person.ask("act", do=action)
            assert str(refusal.value).startswith(words)
        assert person.ask("save")["actions"] == 0


async def test_actions_are_limited_in_number(tmp_path, monkeypatch):
    monkeypatch.setattr(by_hand, "MOST_ACTIONS", 2)
    async with attended(short(), tmp_path) as person:
        person.do("place-object", id="cow", kind="animal", position="900 m")
        person.do("remove-object", id="cow")
        with pytest.raises(InputError, match="at most 2 actions"):
            person.do("remove-object", id="cow")


@pytest.mark.parametrize("hours", [0, 2.5, 3.5, 26, 60], ids=lambda hours: f"{hours} h")
@pytest.mark.parametrize("date", [dt.date(2026, 3, 29), dt.date(2026, 10, 25)], ids=str)
async def test_any_moment_becomes_a_time_and_an_after_also_as_clocks_change(date, hours):
    scenario = short().revised(timetable=short().timetable.revised(date=date, time_zone="Europe/Zurich"))
    hand, timetable = ByHand(scenario), scenario.timetable
    time_ms = timetable.utc_ms(0) + round(hours * 3_600_000) + 1
    hand.keep(hand.read({"action": "set-visibility", "distance": "1 km"}, time_ms), time_ms)
    (event,) = hand.events
    stored = as_stored(scenario.revised(events=[event])).events[0]
    assert timetable.utc_ms(stored.when.time) + round(1000 * stored.after) == time_ms
    with pytest.raises(InputError, match="before 00:00"):
        hand.read({"action": "set-visibility", "distance": "1 km"}, timetable.utc_ms(0) - 1)


def drive_off(person):
    person.ask("step", seconds=3)
    person.on_train("permit-remote-driving")
    person.on_train("remote-take-control")
    person.step_until(lambda frame: frame.desk["has_control"])
    person.on_train("remote-lever", position="60 %")
    return person.step_until(lambda frame: frame.placed["speed"] > 2)


async def test_a_remote_train_stops_when_its_own_page_closes(tmp_path):
    async with attended(failed_train(), tmp_path) as person:
        assert drive_off(person).desk["sketch"]["boards"]
        with pytest.raises(InputError, match="no faster than the clock"):
            person.ask("pace", pace=2)
        (onlooker := Person(person.session)).look()
        person.session.part(onlooker)
        person.step_until(lambda frame: frame.placed["speed"] > 4, most_s=10)
        person.session.part(person)
        frame = onlooker.step_until(lambda frame: not frame.placed["speed"], most_s=10)
        assert not frame.desk["has_control"]
    last = [event.do.action for event in load_scenario(tmp_path / "scenario.yaml").events[-2:]]
    assert last == ["remote-emergency-brake", "remote-release"]


async def test_a_remote_train_stops_when_its_page_no_longer_asks_for_the_picture(tmp_path):
    async with attended(failed_train(limits={"vigilance": 600}), tmp_path, patience_s=0.05) as person:
        drive_off(person)
        person.ask("pace", pace=1)
        onlooker = Person(person.session)
        await onlooker.until(lambda frame: "remote-release" in [entry["says"] for entry in frame.journal])
        onlooker.step_until(lambda frame: not frame.placed["speed"], most_s=10)
        assert not person.look().has_desk
