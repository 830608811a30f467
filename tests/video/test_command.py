import csv
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from atolab import video
from atolab.video.footage import VideoFile
from atolab.video.logs import write_logs
from atolab.video.settings import load_trial
from tests.video.rig import TINY, Stream

SHUTTLE = Path(__file__).parents[2] / "examples" / "shuttle.yaml"
TRIAL = """\
format: atolab-video-trial
version: 1
turn: 1 s
cameras:
  - {name: =fine, width: 128, height: 72, kbit_per_s: 200}
  - {name: coarse, width: 160, height: 90, kbit_per_s: 30, field_of_view_deg: 70}
"""


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def write_film(path, pixel_aspect=1, rotation=0):
    """Half a second of a square that grows brighter by 40 each tenth."""
    with path.open("wb") as file, av.open(file, "w") as container:
        stream = container.add_stream("libx264", 10, width=64, height=64)
        stream.codec_context.sample_aspect_ratio = Fraction(pixel_aspect)
        stream.set_display_rotation(rotation)
        for brightness in range(40, 240, 40):
            frame = av.VideoFrame.from_ndarray(np.full((64, 64, 3), brightness, np.uint8), "rgb24")
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


@pytest.fixture
def film(tmp_path):
    return write_film(tmp_path / "film.mp4")


@pytest.fixture
def trial(tmp_path):
    (path := tmp_path / "cameras.yaml").write_text(TRIAL)
    return path


def test_a_ride_is_logged_with_clips_and_a_blank_form(atolab, trial, tmp_path):
    out = tmp_path / "out"
    run = atolab(
        "video", SHUTTLE, "--start", 10, "--trial", trial, "--delay", 30, "--simulated", "--out", out, "--json"
    )
    fine, coarse = run.json["turns"]
    assert (run.status, run.json["verdict"], fine["latency_mean_ms"]) == (0, "pass", 30)
    assert fine["psnr_db"] > coarse["psnr_db"] + 5
    assert fine["kbit_per_s"] > 2 * coarse["kbit_per_s"]
    frames = table(out / "frames.csv")
    assert [(row["camera"], row["latency_ms"]) for row in frames] == [("'=fine", "30")] * 10 + [("coarse", "30")] * 10
    assert [float(row["psnr_db"]) for row in table(out / "summary.csv")] == [fine["psnr_db"], coarse["psnr_db"]]
    form = table(out / "ratings.csv")[1]
    assert (form["field_of_view_deg"], form["clip"]) == ("70.0", "turn-02.mp4")
    assert {cell for column, cell in form.items() if column == "operator" or "excellent" in column} == {""}
    assert load_trial(out / "trial.yaml") == load_trial(trial).revised(link={"delay": 0.03})


def test_a_clip_keeps_a_freeze_and_logs_are_never_overwritten(tmp_path):
    stream = Stream(drops=lambda now_ms, _: 300 <= now_ms < 1200).run(1800)
    stream.screen.write_logs(tmp_path)
    with av.open(tmp_path / "turn-01.mp4") as clip:
        assert [frame.time for frame in clip.decode()] == pytest.approx([0, 0.1, 0.2, 1.6, 1.7])
    assert [row["state"] for row in table(tmp_path / "states.csv")] == ["none", "good", "frozen", "degraded"]
    with pytest.raises(FileExistsError):
        write_logs(stream.screen.meter, tmp_path)


def test_a_file_passes_over_udp(atolab, film, trial, tmp_path):
    run = atolab("video", "--file", film, "--trial", trial, "--delay", 50, "--out", tmp_path / "out", "--json")
    assert run.json["time"] == "real"
    assert [turn["camera"] for turn in run.json["turns"]] == ["=fine", "coarse"]
    assert run.json["turns"][0]["latency_mean_ms"] >= 49
    assert run.json["turns"][0]["psnr_db"] > 35


@pytest.mark.parametrize(("option", "cause"), [(("--loss", 100), "no picture in time"), (("--delay", 600), "late")])
def test_a_bad_link_fails(atolab, film, trial, tmp_path, option, cause):
    run = atolab("video", "--file", film, "--trial", trial, *option, "--simulated", "--out", tmp_path / "out")
    assert run.status == 1
    assert f"Verdict: fail ({cause})" in run.out


@pytest.mark.parametrize("name", ["film.mp4", "film.mkv", "film.ts", "film.h264", "data:film.mp4"])
def test_a_file_plays_at_its_own_pace_in_a_loop(tmp_path, name, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with VideoFile(write_film(Path(name))) as file:
        shots = [file.shoot(0, elapsed_ms, TINY).image for elapsed_ms in (0, 99, 100, 450, 500, 720, 0)]
    assert [shot.getpixel((64, 36))[0] for shot in shots] == pytest.approx([40, 40, 80, 200, 40, 120, 40], abs=4)


@pytest.mark.parametrize(
    ("pixel_aspect", "rotation", "box"), [(1, 0, (28, 0, 100, 72)), (2, 0, (0, 4, 128, 68)), (2, 90, (46, 0, 82, 72))]
)
def test_a_file_keeps_its_proportions(tmp_path, pixel_aspect, rotation, box):
    with VideoFile(write_film(tmp_path / "film.mp4", pixel_aspect, rotation)) as file:
        assert file.shoot(0, 0, TINY).image.getbbox() == box


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.ffconcat", "ffconcat version 1.0\nfile film.mp4\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nfilm.mp4\n#EXT-X-ENDLIST\n"),
        ("empty.mp4", ""),
        ("words.mp4", "no video at all"),
    ],
)
def test_a_playlist_or_other_text_is_refused(atolab, film, tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    run = atolab("video", "--file", path, "--out", tmp_path / "out")
    assert (run.status, (tmp_path / "out").exists()) == (2, False)
    assert f"{path}: not a readable video" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--file", "file:film.mp4"), "no such file"),
        (("--file", "."), "not a regular file"),
        (("--file", "film.mp4", "--start", 0), "--file takes the place of a scenario"),
        (("--loss", 150), "--loss: must be between 0 % and 100 %, found 150 %"),
        (("--turn", "nan"), "--turn: "),
        (("--start", "nan"), "--start: must be between"),
        (("--train", 7), "no train '7'; there are 4101, 4102"),
        (("--trial", "odd.yaml"), "odd.yaml, line 6, cameras[1].width: expected a multiple of 2"),
    ],
)
def test_unusable_input_is_named(atolab, film, monkeypatch, arguments, message):
    monkeypatch.chdir(film.parent)
    Path("odd.yaml").write_text(TRIAL.replace("160", "161"))
    run = atolab("video", *arguments)
    assert run.status == 2
    assert message in run.err


def test_without_the_extra_the_command_says_how_to_get_it(atolab, monkeypatch):
    monkeypatch.setattr(video, "find_spec", lambda name: name != "av")
    run = atolab("video")
    assert run.status == 2
    assert "pip install 'atolab[video]'" in run.err
