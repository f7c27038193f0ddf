"""`python -m roadwright`, for where the command is not on PATH."""

from roadwright.cli import main

main()
