"""The readers of classes, turns, scenarios and delay functions."""
