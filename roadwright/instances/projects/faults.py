"""Gathers all that is wrong with a table of projects, so that it can be mended at once."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.projects.money import plain_amount
from roadwright.instances.tables.table import Table, TableError
from roadwright.network.projects.choices import over_budget
from roadwright.network.projects.listing import ProjectList
from roadwright.network.projects.rules import Rules
from roadwright.network.settings import budget_amount, with_slack
from roadwright.wording import count, some

_MOST_SHOWN = 50


class ListError(InputError):
    """`listed` is as much of the table as could be read."""

    def __init__(self, faults: list[str], listed: ProjectList, rules: Rules) -> None:
        self.faults, self._listed, self._rules = faults, listed, rules
        super().__init__(_listed("The projects have", faults))

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (self.message,)

    def with_budget(self, budget: object) -> "ListError":
        """With commitments above it among the faults."""
        listed, least = self._listed, self._rules.least[: len(self._listed.name)]
        try:
            most = budget_amount(plain_amount(str(budget)), float(listed.cost.sum()))
        except InputError:
            return self
        if (cost := float(listed.cost[least].sum())) <= with_slack(most):
            return self
        return ListError(
            [*self.faults, over_budget(listed, least, cost, most)], listed, self._rules
        )


@contextmanager
def also_checking(budget: object) -> Iterator[None]:
    """Where the block reads a faulty list, commitments above the budget are told with the rest."""
    try:
        yield
    except ListError as error:
        raise error.with_budget(budget) from None


class Faults:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.found: list[str] = []

    def add(self, record: int, message: str) -> None:
        self.found.append(f"{self._table.place} {self._table.rows[record]}: {message}")

    @contextmanager
    def noted(self, record: int = 0) -> Iterator[None]:
        """An error in the block is noted, and ends only the block."""
        try:
            yield
        except TableError as error:
            self.found.append(error.message)
        except InputError as error:
            self.add(record, error.message)

    def check(self, subject: str) -> None:
        if self.found:
            raise InputError(_listed(subject, self.found))

    def check_rules(self, listed: ProjectList, rules: Rules, first: list[int]) -> None:
        """`first` is each project's first record."""
        names, needs = (
            np.array([*listed.name, *[""] * (len(rules.group) - len(first))]),
            rules.needs,
        )
        circled = np.zeros(len(needs), np.bool_)
        for project, record in enumerate(first):
            circle = needs[project] & needs[:, project]
            if (circle.sum() > 1 or rules.requires[project, project]) and not circled[project]:
                circled |= circle
                self.add(
                    record,
                    f"the prerequisites of {some(names[circle])} run in a circle. Take one out of "
                    "requires, or make them one project.",
                )
            elif (both := rules.rivals[needs[project]].any(axis=0) & needs[project]).any():
                self.add(
                    record,
                    f"{names[project]} can never be built: it takes {some(names[both])}, which are "
                    "alternatives. Change its requires, or their group.",
                )
        if (both := rules.rivals[rules.least].any(axis=0) & rules.least).any():
            self.add(
                first[int(both.argmax())],
                f"the commitments take {some(names[both])}, which are alternatives. Commit only "
                "one of a group.",
            )


def _listed(subject: str, faults: list[str]) -> str:
    lines = "".join(f"\n  - {fault}" for fault in faults[:_MOST_SHOWN])
    return f"{subject} {count(len(faults), 'fault')}:{lines}" if faults[1:] else faults[0]
