"""Two ways to run the command: in a process of its own, and in this one."""

import sys

from typer.testing import CliRunner

from roadwright.cli.app import app

COMMAND = [sys.executable, "-m", "roadwright"]


def invoke(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
