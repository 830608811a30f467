"""Writes what a meter has recorded: tables, clips and stills of what was shown, and a blank form for ratings."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import av

from atolab.spreadsheets import write_csv
from atolab.video.meter import FrameRecord, Meter, Summary, Turn
from atolab.video.quality import psnr_db
from atolab.video.rtp import SEQUENCE_PARAMETER_SET, join_units, unit_type

FRAME_COLUMNS = (
    *("turn", "camera", "captured_utc_ms", "keyframe", "packets", "bytes_sent", "shown"),
    *("latency_ms", "psnr_db", "ssim", "quantiser", "state", "cause"),
)
SETTING_COLUMNS = {
    "width_px": "width",
    "height_px": "height",
    "set_frames_per_s": "frames_per_s",
    "set_kbit_per_s": "kbit_per_s",
    "field_of_view_deg": "field_of_view_deg",
    "tilt_deg": "tilt_deg",
    "above_rail_m": "above_rail",
}
QUESTIONS = ("sharpness", "smoothness", "overview", "boards_and_lights_readable", "distance_judgement", "overall")


def write_logs(meter: Meter, folder: Path) -> None:
    """Raises `FileExistsError` rather than touch an earlier run's logs, whose form may have been filled in."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ratings.csv").touch(exist_ok=False)
    turns = dict(enumerate(meter.turns, 1))
    write_csv(
        folder / "frames.csv",
        FRAME_COLUMNS,
        ((number, turn.settings.name, *_cells(frame)) for number, turn in turns.items() for frame in turn.frames),
    )
    write_csv(
        folder / "summary.csv",
        ("turn", *Summary._fields, *SETTING_COLUMNS),
        ((number, *summary, *_settings(turns[number])) for number, summary in enumerate(meter.summaries(), 1)),
    )
    write_csv(
        folder / "states.csv",
        ("since_utc_ms", "state", "cause"),
        ((time_ms, *judgement) for time_ms, judgement in meter.judgements),
    )
    clips = {number: _write_pictures(turn, folder / f"turn-{number:02}") for number, turn in turns.items()}
    blanks = ("operator", *(f"{question}_1_bad_to_5_excellent" for question in QUESTIONS), "remarks")
    write_csv(
        folder / "ratings.csv",
        ("turn", "camera", *SETTING_COLUMNS, "clip", *blanks),
        ((n, turn.settings.name, *_settings(turn), clips[n], *[None] * len(blanks)) for n, turn in turns.items()),
    )


def _settings(turn: Turn) -> Iterator[object]:
    return (getattr(turn.settings, name) for name in SETTING_COLUMNS.values())


def _cells(frame: FrameRecord) -> tuple[object, ...]:
    sent = frame.captured_ms, int(frame.is_keyframe), frame.packets, frame.bytes_sent
    if (shown := frame.shown) is None:
        return *sent, 0, *[None] * 6
    psnr = None if shown.squared_error is None else round(psnr_db(shown.squared_error), 2)
    return *sent, 1, shown.time_ms - frame.captured_ms, psnr, shown.ssim, round(shown.quantiser, 1), *shown.judgement


def _write_pictures(turn: Turn, stem: Path) -> str | None:
    """The clip holds the received H.264 itself, at the times at which it was shown, so a freeze stays a freeze."""
    if turn.last_shown is None:
        return None
    turn.last_shown.to_image().save(stem.with_suffix(".png"))  # type: ignore[no-untyped-call]
    showings, clip = [frame.shown for frame in turn.frames if frame.shown], stem.with_suffix(".mp4")
    with clip.open("xb") as file, av.open(file, "w", format="mp4") as container:
        stream = container.add_mux_stream("h264", width=turn.settings.width, height=turn.settings.height)
        stream.time_base, time_ms = Fraction(1, 1000), -1
        for showing in showings:
            packet = av.Packet(join_units(showing.units))
            time_ms = max(time_ms + 1, showing.time_ms - showings[0].time_ms)
            packet.stream, packet.time_base, packet.pts, packet.dts = stream, Fraction(1, 1000), time_ms, time_ms
            packet.duration = 1000 // turn.settings.frames_per_s
            packet.is_keyframe = unit_type(showing.units[0]) == SEQUENCE_PARAMETER_SET
            container.mux(packet)
    return clip.name
