"""Consoles at both ends of a pairing, on loopback."""

import pytest

from atolab.console.paired import Paired
from atolab.errors import InputError
from atolab.live.remote_driving import Centre, DrivenTrain
from atolab.live.roles import BareOnboard, Etcs, Trackside, Trains
from atolab.live.timing import Run
from atolab.scenario import load_scenario
from tests.console.rig import attended, failed_train
from tests.live.rig import Events, short
from tests.live.test_remote_driving import PATIENT

pytestmark = pytest.mark.asyncio


async def attend(lab, role, scenario, pace=5):
    log, folder = Events(), lab.folder / role.name
    person = await lab.enter_async_context(attended(Paired(role, Run.of(scenario, None, None, pace), log), folder))
    person.offered, person.folder = set(person.ask("hello")["actions"]), folder
    person.ports = [int(found["url"].rpartition(":")[2]) for found in log.all("listening")]
    return person


async def test_the_dispatcher_at_one_end_holds_the_train_that_a_driver_has_at_the_other(lab):
    dispatcher = await attend(lab, Trackside({None: lab.peer("tcp")}), short())
    dispatcher.on_train("hold", station="West")
    driver = await attend(lab, Trains({None: lab.peer("tcp", *dispatcher.ports)}), short())
    assert {"hold", "emergency-stop", "press", "cut-radio"} & dispatcher.offered == {"hold"}
    assert {"hold", "press", "cut-radio"} & driver.offered == {"press", "cut-radio"}
    for refused, words in [
        (lambda: driver.on_train("hold", station="Middle"), "cannot be done by hand"),
        (lambda: dispatcher.on_train("release", station="Middle"), "not held"),
        (lambda: driver.ask("pace", pace=0), "keeps to the clock"),
        (lambda: dispatcher.ask("step"), "keeps to the clock"),
    ]:
        with pytest.raises(InputError, match=words):
            refused()

    driver.on_train("drive", style="person")
    truth = (await driver.until(lambda frame: frame.ato.get("hold"))).placed
    assert (await dispatcher.until(lambda frame: frame.placed)).placed["front"] == pytest.approx(truth["front"], abs=2)
    titles = [row["title"] for row in dispatcher.look(packets={"train": "12"}).packets]
    assert "Journey Profile" in titles
    dispatcher.on_train("release", station="West")
    await driver.until(lambda frame: frame.ato.get("hold") is False)

    dispatcher.ask("save")
    saved = load_scenario(dispatcher.folder / "scenario.yaml")
    assert [event.do.action for event in saved.events] == ["hold", "release", "release"]


async def test_an_on_board_alone_shows_its_train_from_subset_130_and_offers_no_controls(lab):
    trackside = await lab.trackside(pace=2)
    links = {"etcs": lab.peer("udp", 0, "ss130"), "vehicle": lab.peer("udp", 0, "ss139")}
    train = await attend(lab, Etcs(**links), short(), pace=2)
    links = {
        name: lab.peer("udp", port, peer.interface)
        for (name, peer), port in zip(links.items(), train.ports, strict=True)
    }
    role = BareOnboard({None: lab.peer("tcp", trackside.port)}, **links)
    onboard = await attend(lab, role, short(), pace=2)
    assert onboard.offered == set()
    train.on_train("drive", style="person")
    believed = await onboard.until(lambda frame: frame.placed and frame.placed["authority"])
    truth = train.look()
    assert believed.cab["mode"] == "FS"
    assert believed.placed["front"] == pytest.approx(truth.placed["front"], abs=1)
    assert believed.placed["authority"][-1][2] == pytest.approx(truth.placed["authority"][-1][2], abs=1)


async def test_a_person_at_a_centre_drives_a_train_that_stops_when_the_page_goes(lab):
    scenario = failed_train(limits=PATIENT | {"vigilance": 600})
    operator = await attend(lab, Centre(lab.peer("tls", 0, "remote")), scenario)
    train = await attend(lab, DrivenTrain(connect=lab.peer("tls", *operator.ports, "remote")), scenario)
    assert "remote-lever" in operator.offered - train.offered
    await operator.until(lambda frame: frame.desk and "etcs-failed" in frame.desk["alerts"])
    operator.on_train("permit-remote-driving")

    def drives(frame):
        """A busy machine may freeze the picture, which puts the lever back."""
        if not frame.desk["has_control"]:
            operator.on_train("remote-take-control")
        elif frame.desk["lever"] < 0:
            operator.on_train("remote-lever", position="50 %")
        return frame.desk["speed"] > 1 and frame.desk["sketch"]

    await operator.until(drives)
    operator.session.part(operator)
    await train.until(lambda frame: not frame.placed["speed"])
