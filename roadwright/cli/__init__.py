"""Argument parsing and progress display. This is the only package that prints."""

import gc


def main() -> None:
    # Importing Numba makes a great many objects that live to the end. Combing them for garbage,
    # on the way and again at exit, would take a third of a small run's time.
    gc.set_threshold(500_000)
    from roadwright.cli.commands import app

    try:
        app(prog_name="roadwright")
    finally:
        gc.freeze()
