"""H.264 through PyAV, a picture in for a picture out. One thread each, so that a run repeats exactly."""

from fractions import Fraction
from typing import cast

import av
from av.sidedata.encparams import VideoEncParams
from av.video.frame import PictureType

from atolab.video.rtp import StreamError, join_units, split_units
from rail_model.messages.video import CameraSettings

PIXEL_FORMAT = "yuv420p"
KEYFRAME_INTERVAL_S = 2
RATE_BUFFER_S = 0.3
"""No picture is larger than the bit rate carries in this time."""


class Encoder:
    def __init__(self, settings: CameraSettings) -> None:
        self._pictures = 0
        self._context = context = av.CodecContext.create("libx264", "w")
        context.width, context.height, context.pix_fmt = settings.width, settings.height, PIXEL_FORMAT
        context.framerate = Fraction(settings.frames_per_s)
        context.time_base = 1 / context.framerate
        context.bit_rate = 1000 * settings.kbit_per_s
        context.gop_size = KEYFRAME_INTERVAL_S * settings.frames_per_s
        context.thread_count = 1
        context.options = {
            "preset": "veryfast",
            "tune": "zerolatency",
            "profile": "baseline",
            "forced-idr": "1",
            "maxrate": str(context.bit_rate),
            "bufsize": str(round(RATE_BUFFER_S * context.bit_rate)),
            "x264-params": "scenecut=0:cpu-independent=1",
        }

    def encode(self, frame: av.VideoFrame, *, as_keyframe: bool) -> list[bytes]:
        """The NAL units of the picture. Those of a keyframe begin with the parameter sets."""
        frame.pts, frame.time_base = self._pictures, self._context.time_base
        frame.pict_type = PictureType.I if as_keyframe else PictureType.NONE
        self._pictures += 1
        [packet] = self._context.encode(frame)
        return split_units(bytes(packet))


class Decoder:
    def __init__(self) -> None:
        self._context = av.CodecContext.create("h264", "r")
        self._context.thread_count = 1
        self._context.options = {"export_side_data": "venc_params", "err_detect": "explode", "flags": "low_delay"}

    def decode(self, units: list[bytes]) -> tuple[av.VideoFrame, float]:
        """The picture, and the mean quantiser of its macroblocks: from 0, the finest, to 51."""
        try:
            frames = self._context.decode(av.Packet(join_units(units)))
        except av.FFmpegError as error:
            raise StreamError(f"H.264: {error.strerror}") from None
        if len(frames) != 1 or frames[0].is_corrupt:
            raise StreamError("H.264: not one whole picture")
        parameters = cast(VideoEncParams, frames[0].side_data["VIDEO_ENC_PARAMS"])
        return frames[0], float(parameters.qp_map().mean())
