"""Does what a page says, in the current folder."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.manual.pages import fits

PATIENCE_S = 300
READY = ("listening", "until Ctrl+C")


class Reader:
    def __init__(self, atolab):
        self._atolab = atolab
        self._typed = set()
        self._environment = {
            **os.environ,
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "no_proxy": "*",
        }

    def follow(self, block, scope):
        if block.file_name:
            Path(block.file_name).write_text(block.text, encoding="utf-8")
        elif block.language == "python":
            run_python(block, scope)
        with ExitStack() as servers:
            for command in block.commands:
                if command.needs_the_user:
                    continue
                if command.serves:
                    servers.enter_context(self._serving(command))
                elif (example := (*command.words, command.status, command.shown)) not in self._typed:
                    self._typed.add(example)
                    status, printed = self._run(command)
                    _compare(command, status, printed)

    def _run(self, command):
        if command.is_plain_call:  # in this process, which has loaded the libraries already
            outcome = self._atolab(*command.words[1:])
            return outcome.status, outcome.err + outcome.out
        shell = ["bash", "-o", "pipefail", "-c", command.line]
        done = subprocess.run(shell, env=self._environment, capture_output=True, text=True, timeout=PATIENCE_S)
        return done.returncode, done.stderr + done.stdout

    @contextmanager
    def _serving(self, command):
        log = Path(f".log-{time.monotonic_ns()}")
        with log.open("w") as output:
            server = subprocess.Popen(command.words, env=self._environment, stdout=output, stderr=output)
        try:
            deadline = time.monotonic() + PATIENCE_S
            while not any(sign in log.read_text() for sign in READY):
                assert server.poll() is None, f"{command.line}\n{log.read_text()}"
                assert time.monotonic() < deadline, command.line
                time.sleep(0.1)
            yield
            assert server.poll() is None, f"{command.line}\n{log.read_text()}"
            server.send_signal(signal.SIGINT)
            _compare(command, server.wait(PATIENCE_S), log.read_text())
        finally:
            server.kill()
            server.wait()


def run_python(block, scope):
    """The blocks of a page share a scope, and the tests that one defines are called."""
    known = set(scope)
    exec(compile("\n" * block.line + block.text, f"{block.page}.md", "exec"), scope)
    for name in [name for name in scope if name.startswith("test_") and name not in known]:
        scope[name]()


def _compare(command, status, printed):
    assert status == command.status, f"{command.line}\n{printed}"
    assert command.shown is None or fits(command.shown, printed), f"{command.line}\nnow prints:\n{printed}"
