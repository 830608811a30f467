"""How close a picture is to its source, by FFmpeg's filters, on the luma plane."""

import math
from fractions import Fraction

import av

_PEAK = 255
HIGHEST_PSNR_DB = 100.0
"""It stands for a picture without any error."""


def squared_error(source: av.VideoFrame, shown: av.VideoFrame) -> float:
    return float(_compare("psnr", source, shown)["lavfi.psnr.mse.y"])


def psnr_db(mean_squared_error: float) -> float:
    return (
        min(10 * math.log10(_PEAK**2 / mean_squared_error), HIGHEST_PSNR_DB) if mean_squared_error else HIGHEST_PSNR_DB
    )


def ssim(source: av.VideoFrame, shown: av.VideoFrame) -> float:
    return float(_compare("ssim", source, shown)["lavfi.ssim.Y"])


def _compare(filter_name: str, *frames: av.VideoFrame) -> dict[str, str]:
    graph = av.filter.Graph()
    graph.threads = 1
    comparison = graph.add(filter_name)
    comparison.link_to(graph.add("buffersink"))
    inlets = [graph.add_buffer(width=f.width, height=f.height, format=f.format, time_base=Fraction(1)) for f in frames]
    for index, inlet in enumerate(inlets):
        inlet.link_to(comparison, 0, index)
    graph.configure()
    for inlet, frame in zip(inlets, frames, strict=True):
        frame.pts = 0
        inlet.push(frame)
        inlet.push(None)
    return graph.vpull().metadata
