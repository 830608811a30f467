"""Every command line in the manual and in --help is one that the program takes, whether or not a test runs it."""

import re

import pytest

from atolab.cli import COMMANDS, parse
from tests.manual.pages import PAGES, ROOT, Command, blocks, prose_of, text_of


def assert_accepted(commands):
    for arguments in (call for command in commands for call in command.calls):
        try:
            parse(arguments)
        except SystemExit:
            pytest.fail(f"refused: atolab {' '.join(arguments)}")


def assert_examples_exist(text):
    for pattern in re.findall(r"(?<![\w/])examples/[\w*/.-]*[\w/]", text):
        assert list(ROOT.glob(pattern)), pattern


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_of_a_page_are_accepted(page):
    assert_accepted(command for block in blocks(page) for command in block.commands)
    assert_examples_exist(text_of(page))


def test_no_command_hides_in_a_block_of_another_language():
    others = [block for block in blocks() if block.language not in ("sh", "console")]
    assert [str(block) for block in others if re.search(r"^(\$ )?atolab ", block.text, re.MULTILINE)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_are_accepted(atolab, command):
    text = atolab(command, "--help").out
    examples = [Command(line) for line in re.findall(r"^(?:example:| ) (atolab .*)", text, re.MULTILINE)]
    assert command in [call[0] for example in examples for call in example.calls]
    assert_accepted(examples)
    assert_examples_exist(text)
    assert set(re.findall(r"docs/([\w-]+)\.md", text)) <= set(PAGES)


@pytest.mark.parametrize("page", PAGES)
def test_prose_names_commands_and_options_that_exist(atolab, page):
    """A mention may lack arguments or have placeholders, so it is held against --help instead of being parsed."""
    for mention in re.findall(r"`atolab\s([^`]+)`", prose_of(page)):
        command, *rest = mention.split()
        assert command in COMMANDS, mention
        if options := {word for word in rest if re.fullmatch(r"--[\w-]+", word)}:
            action = [word for word in rest[:1] if word.isalpha() and word.islower()]
            helped = atolab(command, *action, "--help").out
            assert options <= set(re.findall(r"--[\w-]+", helped)), mention
