"""Argument parsing and progress display. This is the only package that prints."""

import gc


def main() -> None:
    # Importing Numba makes a great many objects that live to the end. Combing them for garbage,
    # on the way and again at exit, would take a third of a small run's time.
    gc.set_threshold(500_000)
    try:
        from roadwright.cli.app import app

        app(prog_name="roadwright")
    except KeyboardInterrupt:  # before a command has begun
        raise SystemExit(130) from None
    finally:
        gc.freeze()
