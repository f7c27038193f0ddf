"""The optimality cuts of Benders' method, for a design of whole numbers within limits."""

from collections.abc import Hashable

import numpy as np

from roadwright.network import Floats, dot


class Cuts:
    """Each says that a design's value is at least its level − Σ gain × (design − `least`).

    No entry of a design is more than `room` above its least.
    """

    def __init__(self, least: Floats, room: Floats) -> None:
        self._least, self._room = least, room
        self._cuts: dict[Hashable, tuple[float, Floats]] = {}

    def add(self, key: Hashable, design: Floats, value: float, gain: Floats) -> float | None:
        """A tangent at the design. Returns the bound that it proves, or None if it is known."""
        level, gain = value + dot(gain, design - self._least), gain * (self._room > 0)
        if key in self._cuts and self._cuts[key][0] >= level:
            return None
        self._cuts[key] = level, gain
        return level - dot(gain, self._room)

    @property
    def highest(self) -> float:
        return max(level for level, _ in self._cuts.values())

    @property
    def total_gain(self) -> Floats:
        return sum((gain for _, gain in self._cuts.values()), 0 * self._room)

    def rows(self, base: float, unit: float, *, clip: bool) -> tuple[Floats, Floats]:
        """Of the cuts that reach above `base`: their levels at a design of 0, and their gains.

        Both are in multiples of `unit`. Gains too slight for a solver are granted in full.
        """
        levels, gains = map(np.array, zip(*self._cuts.values(), strict=True))
        levels, gains = levels[levels > base], gains[levels > base]
        if clip:  # one whole step that takes a cut down to the base need take it no further
            gains = np.minimum(gains, levels[:, None] - base)
        slight = gains < 1e-8 * unit
        levels += np.where(slight, -gains * self._room, gains * self._least).sum(axis=1)
        return levels / unit, gains * ~slight / unit
