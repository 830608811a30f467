"""Reads the code blocks and the command lines of the manual. docs/architecture.md explains their comments."""

import re
import shlex
import textwrap
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = {page.stem: page for page in [README, *sorted((ROOT / "docs").glob("*.md"))]}

_FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
_OPERATORS = {"|", "&&", "&", ">", "<"}


@dataclass(frozen=True)
class Command:
    line: str
    shown: str | None = None

    @property
    def comment(self):
        return self.line.partition(" # ")[2]

    @property
    def needs_the_user(self):
        return self.comment.startswith("needs your ")

    @property
    def serves(self):
        return self.comment.endswith("until Ctrl+C")

    @property
    def status(self):
        return int(stated[1]) if (stated := re.search(r"exit status (\d+)", self.comment)) else 0

    @property
    def words(self):
        return shlex.split(self.line, comments=True)

    @property
    def calls(self):
        """The arguments of each call of atolab in the line."""
        parts = (list(part) for _, part in groupby(self.words, _OPERATORS.__contains__))
        return [arguments for program, *arguments in parts if program == "atolab"]

    @property
    def is_plain_call(self):
        return self.calls == [self.words[1:]]


@dataclass(frozen=True)
class Block:
    page: str
    line: int
    language: str
    text: str

    def __str__(self):
        return f"{self.page}.md:{self.line}"

    @property
    def file_name(self):
        return named[1] if (named := re.match(r"# Save as ([\w.-]+)\n", self.text)) else None

    @property
    def commands(self):
        text = re.sub(r" *\\\n *", " ", self.text)
        if self.language == "console":
            transcripts = re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]
            return [Command(*transcript.split("\n", 1)) for transcript in transcripts]
        lines = text.splitlines() if self.language == "sh" else []
        return [Command(line) for line in lines if line and not line.startswith("#")]


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def prose_of(page):
    return _FENCED.sub("", text_of(page))


def blocks(*pages, language=None):
    """Those of the pages named, or of all."""
    return [
        Block(page, fenced.string.count("\n", 0, fenced.start()) + 1, fenced[2], textwrap.dedent(fenced[3]))
        for page in pages or PAGES
        for fenced in _FENCED.finditer(text_of(page))
        if language in (None, fenced[2])
    ]


def fits(shown, printed):
    """A line of `…` stands for any lines, and elsewhere `…` for any part of a line."""
    lines = (
        r"(?:.*\n)*" if line.strip() == "…" else ".*".join(map(re.escape, line.split("…"))) + "\n"
        for line in shown.splitlines()
    )
    return re.fullmatch("".join(lines), printed) is not None
