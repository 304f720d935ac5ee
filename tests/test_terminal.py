"""The command on a real terminal: the prompt, the progress bar and Ctrl-C."""

import os
from pathlib import Path

import pexpect
import pytest

BINARY = str(Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[1] / "target")) / "debug/orbitry")
LONG_JOB = "count Magma -n 110"


@pytest.fixture
def start(tmp_path):
    children = []

    def spawn(*arguments):
        environment = {**os.environ, "XDG_STATE_HOME": str(tmp_path), "TERM": "xterm"}
        children.append(pexpect.spawn(BINARY, list(arguments), env=environment, encoding="utf-8", timeout=60))
        return children[-1]

    yield spawn
    for child in children:
        child.close(force=True)


def ask(prompt, keys, expected):
    """Types once the line editor has the terminal, which it shows by turning on bracketed paste."""
    prompt.expect_exact("\x1b[?2004h")
    prompt.send(keys + "\r")
    if expected:
        prompt.expect_exact(expected)


def test_definitions_outlast_errors_and_interrupts(start):
    prompt = start()
    ask(prompt, "Trees = X*Set(Trees)", None)
    ask(prompt, "Set(Cyc(Trees))", "1, 1, 3, 7, 19, 47")
    ask(prompt, "Trees = X + Trees", "not well-founded")
    ask(prompt, LONG_JOB, "left")
    prompt.sendintr()
    prompt.expect_exact("interrupted")
    ask(prompt, "count Trees' -n 9", "5714")
    ask(prompt, "Even = 1 + X*Odd", "kept for now")
    ask(prompt, "Odd = X*Even", None)
    ask(prompt, "Odd", "0, 1, 0, 1, 0")
    ask(prompt, "quit", None)
    prompt.expect(pexpect.EOF)
    assert prompt.wait() == 0


def test_completion_and_history(start):
    prompt = start()
    ask(prompt, "cou\t RootedT\t -n 10", "719")
    ask(prompt, "\x04", None)
    prompt.expect(pexpect.EOF)
    ask(start(), "\x1b[A", "719")


def test_interrupt_leaves_no_result(start):
    command = start(*LONG_JOB.split())
    command.expect_exact("left")
    command.sendintr()
    command.expect_exact("interrupted")
    command.expect(pexpect.EOF)
    assert command.wait() == 130
