"""Our invented SFERA journey, and ways to change it."""

import re

from tests.samples import EXAMPLES

JOURNEY = EXAMPLES / "sfera-journey.xml"
TEXT = JOURNEY.read_text(encoding="utf-8")


def changed(*replacements, text=TEXT):
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    return text


def without(tag, text=TEXT):
    return re.sub(rf"<{tag}[ >].*?</{tag}>", "", text, flags=re.DOTALL)


def bare(tag):
    return re.findall(rf"<{tag} .*?</{tag}>", TEXT, flags=re.DOTALL)


def write(folder, content, name="journey.xml"):
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
