"""Send the view from a cab as H.264 over SRTP through a faulty link, and measure what arrives.

Several cameras take turns in one stream, over UDP on the loopback interface. Each films the same ride of a scenario,
by default on the bundled line, or the same video file. The folder gets logs in CSV, a clip and a still of each turn,
and a blank form for an operator's ratings. The exit status is 1 if the picture was ever frozen or degraded.
It needs the extra 'video'. See docs/video.md.

examples:
  atolab video
  atolab video --camera standard --camera hd --loss 2 --delay 40 --jitter 20
  atolab video --file cab-ride.mp4 --bandwidth 500 --simulated
"""

import argparse
import asyncio
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from atolab import video
from atolab.errors import InputError
from atolab.folders import new_folder
from atolab.scenario.files import BUNDLED, load_scenario
from atolab.terminal import format_table, note, print_json, printable
from atolab.video.settings import PRESETS, Trial, load_trial, save_trial

if TYPE_CHECKING:
    from atolab.video.footage import Footage

DEFAULT_START_S, LATEST_START_S = 84.0, 86_400
_LINK_OPTIONS = {
    "loss": ("loss", 1e-2, "PERCENT", "of the datagrams"),
    "delay": ("delay", 1e-3, "MS", "one way"),
    "jitter": ("jitter", 1e-3, "MS", "a further delay, up to this"),
    "bandwidth": ("kbit_per_s", 1, "KBIT/S", "default: unlimited"),
}
"""For each: the field of the link, the factor to its unit, and the help."""
_COLUMNS = {
    "camera": ("Camera", ""),
    "frames_shown_per_s": ("Frames/s", ".1f"),
    "frame_loss": ("Lost", ".1%"),
    "kbit_per_s": ("kbit/s", ".0f"),
    "latency_mean_ms": ("Latency (ms)", ".0f"),
    "latency_p95_ms": ("95 %", "d"),
    "psnr_db": ("PSNR (dB)", ".1f"),
    "ssim": ("SSIM", ".3f"),
    "degraded_s": ("Degraded (s)", ".1f"),
    "frozen_s": ("Frozen (s)", ".1f"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", type=Path, nargs="?", help="a scenario file (YAML)")
    parser.add_argument("--train", metavar="NUMBER", help="whose cab (default: the first)")
    parser.add_argument("--start", metavar="S", type=float, help=f"after its departure (default: {DEFAULT_START_S:g})")
    parser.add_argument("--file", metavar="FILE", type=Path, help="a video of your own instead")
    parser.add_argument("--trial", metavar="FILE", type=Path, help="cameras, link and limits; the options override it")
    parser.add_argument("--camera", choices=PRESETS, action="append", help="repeat it for several")
    parser.add_argument("--turn", metavar="S", type=float, help="how long each camera runs (default: 4)")
    for option, (_, _, unit, about) in _LINK_OPTIONS.items():
        parser.add_argument(f"--{option}", metavar=unit, type=float, help=about)
    parser.add_argument("--seed", metavar="N", type=int, help="draws the link's faults (default: 1)")
    parser.add_argument(
        "--simulated", action="store_true", help="on simulated time, without sockets: it repeats exactly"
    )
    parser.add_argument("--out", metavar="FOLDER", type=Path, help="default: the next free one of runs/001, runs/002…")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def execute(args: argparse.Namespace) -> int:
    video.require()
    from atolab.video.logs import write_logs
    from atolab.video.trials import Rig

    trial = _trial(args)
    with ExitStack() as stack:
        rig = Rig(trial, _footage(args, trial, stack))
        folder = new_folder(args.out)
        save_trial(trial, folder / "trial.yaml")
        stack.callback(write_logs, rig.meter, folder)  # also after Ctrl+C
        if args.simulated:
            rig.simulate()
        else:
            note(f"Streaming for {len(trial.cameras) * trial.turn:g} s")
            asyncio.run(rig.stream())
            if behind := rig.cameras_behind():
                note(f"This machine left out pictures of {', '.join(behind)}; --simulated takes them all")
    result = {
        "verdict": "pass" if rig.is_acceptable() else "fail",
        "time": "simulated" if args.simulated else "real",
        "folder": str(folder),
        "causes": list(dict.fromkeys(judgement.cause for _, judgement in rig.meter.judgements[1:] if judgement.cause)),
        "turns": [summary._asdict() for summary in rig.meter.summaries()],
    }
    if args.json:
        print_json({"format": "atolab-video-result", "version": 1, **result})
    else:
        print(_describe(result))
    return int(result["verdict"] == "fail")


def _trial(args: argparse.Namespace) -> Trial:
    trial = load_trial(args.trial) if args.trial else Trial()
    if args.camera:
        trial = trial.revised(cameras=[PRESETS[name] for name in dict.fromkeys(args.camera)])
    elif args.file and not args.trial:  # a file has its own angle
        trial = trial.revised(cameras=[PRESETS[name] for name in ("small", "thrifty", "standard")])
    for option in ("turn", "seed", *_LINK_OPTIONS):
        if (value := getattr(args, option)) is None:
            continue
        try:
            if option in _LINK_OPTIONS:
                name, factor, *_ = _LINK_OPTIONS[option]
                trial = trial.revised(link=trial.link.revised(**{name: value * factor}))
            else:
                trial = trial.revised(**{option: value})
        except ValidationError as error:
            raise InputError(f"--{option}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
    return trial


def _footage(args: argparse.Namespace, trial: Trial, stack: ExitStack) -> "Footage":
    from atolab.video.footage import Ride, VideoFile
    from atolab.video.rides import record_ride

    if args.file:
        if args.scenario or args.train or args.start is not None:
            raise InputError("--file takes the place of a scenario; give it without one, --train and --start")
        return stack.enter_context(VideoFile(args.file))
    start_s = DEFAULT_START_S if args.start is None else args.start
    if not 0 <= start_s <= LATEST_START_S:
        raise InputError(f"--start: must be between 0 and {LATEST_START_S} s, found {start_s:g}")
    return Ride(record_ride(load_scenario(args.scenario or BUNDLED), args.train, start_s, trial.turn))


def _describe(result: dict[str, Any]) -> str:
    rows = [
        [None if turn[key] is None else format(turn[key], style) for key, (_, style) in _COLUMNS.items()]
        for turn in result["turns"]
    ]
    causes = result["causes"] or (["no picture in time"] if result["verdict"] == "fail" else [])
    return "\n".join(
        [
            format_table([heading for heading, _ in _COLUMNS.values()], rows, text_columns=(0,)),
            "",
            f"Verdict: {result['verdict']}" + (f" ({', '.join(causes)})" if causes else ""),
            printable(f"Logs, clips and the form for ratings: {result['folder']}"),
        ]
    )
