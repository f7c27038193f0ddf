"""The size of network that a hard model suits."""

from typing import NamedTuple

from roadwright.errors import InputError
from roadwright.network import Network, whole

_FAR = 5  # times the size that suits


class Size(NamedTuple):
    model: str
    suits: int  # links × destinations
    instead: str

    def warnings(self, network: Network) -> list[str]:
        if network._flow_variables() <= self.suits:
            return []
        return [f"{self._comparison(network)}, so it may take very long. {self.instead}"]

    def check(self, network: Network, time_limit: float | None) -> None:
        """Refuses a run that would seem never to end."""
        if time_limit is None and network._flow_variables() > _FAR * self.suits:
            raise InputError(
                f"{self._comparison(network)}. {self.instead} To try all the same, give a "
                "--time-limit."
            )

    def _comparison(self, network: Network) -> str:
        return (
            f"{network.name} has {network._flow_variables():,} links × destinations, and the "
            f"{self.model} model suits up to {self.suits:,}"
        )


def checked_segments(segments: object) -> int:
    if (number := whole("segments", segments, least=2)) > 1024:
        raise InputError(f"--segments is {segments!r}. Give a whole number from 2 to 1024.")
    return number
