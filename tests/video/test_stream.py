from io import BytesIO

import pytest
from PIL import Image

from atolab.simulation.link_faults import FaultyLink, LinkFaults
from atolab.video.drawing import advanced
from atolab.video.settings import PictureLimits
from atolab.video.watchdog import Watchdog
from rail_model.messages.video import ChangeCamera, StartVideo, StopVideo
from tests.video.rig import CAMERA, KEY, OTHER_KEY, SCREEN, TINY, VIEW, Stream

WAITING = (0, "none", "no picture yet")


@pytest.fixture(scope="module")
def clean():
    return Stream().run(3000)


def test_a_clean_link_shows_every_picture(clean):
    summary = clean.summary
    assert clean.states == [WAITING, (40, "good", "")]
    assert (summary.frames_sent, summary.frames_shown, summary.latency_max_ms) == (30, 30, 40)
    assert summary.kbit_per_s == pytest.approx(8 * sum(map(len, clean.datagrams)) / 3000, abs=0.1)
    assert summary.psnr_db > 40
    assert clean.reported("video_summary") == [summary._asdict()]
    assert [(second["frames"], second["latency_ms"]) for second in clean.reported("video_second")] == [(10, 40)] * 2


def test_a_stream_repeats_to_the_byte(clean):
    assert Stream().run(3000).datagrams == clean.datagrams


def test_the_watcher_sees_the_view_of_the_picture_and_not_of_the_present(clean):
    now_ms, status = clean.watcher.statuses[-1]
    assert (now_ms, status.captured_ms) == (2940, 2900)
    assert status.view.boards[0].distance == pytest.approx(120 - 2.9 * VIEW.speed)


@pytest.mark.parametrize("number", [0, 9])
def test_a_lost_packet_is_sent_again(clean, number):
    stream = Stream(drops=lambda _, sent: sent == number).run(3000)
    assert [frame.shown.units for frame in stream.frames] == [frame.shown.units for frame in clean.frames]
    assert 120 <= stream.summary.latency_max_ms <= 220
    assert [state for _, state, _ in stream.states] == ["none", "good"]


def test_an_outage_freezes_the_picture_until_a_keyframe_is_asked_for():
    stream = Stream(drops=lambda now_ms, _: 300 <= now_ms < 1200).run(3000)
    assert stream.states == [
        WAITING,
        (40, "good", ""),
        (740, "frozen", "no new picture"),
        (1640, "degraded", "pictures lost"),
        (2640, "degraded", "recovering"),
    ]
    resumed = next(frame for frame in stream.frames[3:] if frame.shown)
    assert (resumed.captured_ms, resumed.is_keyframe) == (1600, True)
    assert (stream.summary.frame_loss, stream.summary.frozen_s) == (round(13 / 30, 4), 0.9)
    assert stream.summary.longest_gap_ms == 1400


def test_no_damaged_picture_is_ever_shown():
    faults = {"loss": 0.2, "corruption": 0.1, "duplication": 0.1, "reordering": 0.05, "held_back": 0.4, "jitter": 0.03}
    stream = Stream(TINY.revised(kbit_per_s=600), **faults).run(8000)
    errors = [frame.shown.squared_error for frame in stream.frames if frame.shown]
    assert 10 < len(errors) < 70
    assert max(errors) < 1
    assert sum(second["datagrams_refused"] for second in stream.reported("video_second")) > 5


@pytest.mark.parametrize(
    ("settings", "link", "cause"),
    [
        (TINY, {"delay": 0.501}, "late"),
        (TINY, {"kbit_per_s": 60}, "late"),
        (TINY.revised(width=320, height=180, kbit_per_s=10), {}, "blurred"),
    ],
)
def test_a_poor_picture_is_degraded(settings, link, cause):
    assert ("degraded", cause) in [state[1:] for state in Stream(settings, **link).run(2500).states]


def test_a_picture_from_the_future_is_not_trusted_nor_at_once_the_next():
    watchdog, causes = Watchdog(PictureLimits()), []
    for now_ms, age_ms in (0, -200), (400, 10), (800, 10), (1000, 500):
        watchdog.show(now_ms, now_ms - age_ms, quantiser=20, packets=1, packets_wasted=0)
        causes.append(watchdog.judgement.cause)
    assert causes == ["clocks disagree", "recovering", "recovering", ""]


def test_a_camera_without_fresh_views_lets_the_picture_freeze():
    assert Stream(views_until_ms=600).run(2000).states[-1] == (1340, "frozen", "no new picture")


def test_pictures_that_were_never_taken_are_told_from_lost_ones():
    stream = Stream(views_until_ms=100)
    stream.order(900, CAMERA, advanced(VIEW, 900))
    [turn] = stream.run(1000).screen.meter.turns
    assert (turn.share_taken, stream.summary.frame_loss) == (0.5, 0)


def test_another_key_shows_nothing():
    stream = Stream(key=OTHER_KEY).run(1100)
    assert stream.states == [WAITING]
    assert stream.summary.frames_shown == 0
    assert stream.reported("video_second")[0]["datagrams_refused"] >= 10


def test_the_camera_changes_within_the_stream():
    stream = Stream()
    stream.order(1000, CAMERA, ChangeCamera(TINY.revised(name="other", width=160, height=90, frames_per_s=20)))
    assert stream.screen.jpeg() is None
    stream.runtime.run(1500)
    assert Image.open(BytesIO(stream.screen.jpeg())).size == (160, 90)
    summaries = stream.run(2000).reported("video_summary")
    assert [(turn["camera"], turn["frames_shown"], turn["frame_loss"]) for turn in summaries] == [
        ("tiny", 10, 0),
        ("other", 20, 0),
    ]
    assert stream.states[-1] == (40, "good", "")


def test_no_sequence_number_is_used_twice_under_one_key():
    stream = Stream()
    for time_ms, order in (200, StartVideo(KEY, TINY)), (450, StopVideo()), (600, StartVideo(KEY, TINY)):
        stream.order(time_ms, SCREEN, order)
        stream.order(time_ms, CAMERA, order)
    stream.runtime.run(950)
    assert [int.from_bytes(datagram[2:4]) for datagram in stream.datagrams] == list(range(len(stream.datagrams)))
    assert stream.states[2:] == [(600, "none", "no picture yet"), (640, "good", "")]
    for key in (OTHER_KEY, KEY):
        stream.order(1000, CAMERA, StartVideo(key, TINY))
    assert len(stream.run(1100).reported("video_key_refused")) == 1


def test_pictures_still_on_their_way_are_not_counted_as_lost():
    summary = Stream(delay=0.45).run(1500).summary
    assert (summary.frames_sent, summary.frames_shown) == (11, 11)


def test_packets_queue_for_the_bandwidth_and_overflow():
    link = FaultyLink(LinkFaults(kbit_per_s=80, queue=0.25, delay=0.01), seed=1)
    delays = [[delivery.delay_ms for delivery in link.carry(now_ms, bytes(1000))] for now_ms in (0, 0, 0, 0, 100, 900)]
    assert delays == [[110], [210], [310], [], [310], [110]]
