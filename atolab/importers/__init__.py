"""Line and train files, ours or another tool's, recognised by their content."""

from pathlib import Path

from atolab.documents import Document
from atolab.importers import ttobench
from rail_model.network import Network
from rail_model.train import Train

LINE_VERSION = 1
TRAIN_VERSION = 1


def load_line(path: str | Path, train_length: float = 200.0) -> tuple[Network, list[str]]:
    """Read a line and say what was assumed. Where it has no platforms, they are made to fit `train_length`."""
    document = Document.read(path)
    if ttobench.is_track(document):
        return ttobench.read_track(document, train_length)
    _require_ours(document, "a TTOBench track", "atolab-line")
    return document.validate(Network, document.body("atolab-line", LINE_VERSION)), []


def load_train(path: str | Path) -> tuple[Train, list[str]]:
    """Read a train and say what was assumed."""
    document = Document.read(path)
    if ttobench.is_train(document):
        return ttobench.read_train(document)
    _require_ours(document, "a TTOBench train", "atolab-train")
    train = document.validate(Train, document.body("atolab-train", TRAIN_VERSION))
    return train, defaults_of(train)


def defaults_of(train: Train) -> list[str]:
    """Name the keys that a train's description left to their defaults."""
    left_out = [key for key in Train.model_fields if key not in train.model_fields_set | {"name"}]
    return [f"train {train.name}: defaults for {', '.join(left_out)}"] if left_out else []


def _require_ours(document: Document, other: str, format_name: str) -> None:
    if not isinstance(document.data, dict) or "format" not in document.data:
        document.refuse((), f"expected {other}, or a file that begins with 'format: {format_name}'")
