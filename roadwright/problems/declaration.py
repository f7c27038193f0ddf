"""How a problem tells the command line, `check`, `formulate` and `compare` what it offers.

Nothing heavy may be imported here or in a problem's `__init__.py`: `--help` reads them all.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from roadwright.network.model import Network
    from roadwright.problems.result import Result

REQUIRED = inspect.Parameter.empty


class Flag(NamedTuple):
    """It is passed as the keyword of the same name, which must have the same default."""

    usage: str  # such as `--gap X`
    help: str
    default: Any = None
    kind: Any = None  # by default that of the default, or else text

    @property
    def keyword(self) -> str:
        return self.usage.split()[0].removeprefix("--").replace("-", "_")


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A package whose `solve.py` has a function called `name`, which returns a kind of `Result`.

    Attributes:
        question: What the command answers.
        flags: Those that are its own.
        needs: Raises an `InputError` for a network on which it cannot run.
        formulations: For each model's name, its class in the package's `formulation.py`.
        compared: The methods that `compare` runs by default, if it takes this problem.
        compared_with: For a keyword, the methods that it runs instead where that is given.
        in_trials: Keywords for those runs, which spare what `compare` does not read.
        criterion: The class in the package's `criterion.py` that scores those runs, if any.
        takes_searches: Whether any function of a user's is a `method`. If not, one that takes just
            a network and a seed solves the whole problem.
        takes_solver: Whether it has the keywords `solver` and `solver_option`.
    """

    name: str
    package: str
    question: str
    flags: tuple[Flag, ...] = ()
    needs: Callable[["Network"], object] = lambda network: None
    formulations: Mapping[str, str] = field(default_factory=dict)
    compared: tuple[str, ...] = ()
    compared_with: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    in_trials: Mapping[str, Any] = field(default_factory=dict)
    criterion: str | None = None
    takes_searches: bool = False
    takes_solver: bool = True

    def find(self, module: str, name: str) -> Any:
        return resolve_name(f"{self.package}.{module}:{name}")

    @property
    def solve(self) -> Callable[..., "Result"]:
        function: Callable[..., Result] = self.find("solve", self.name)
        return function

    @property
    def result(self) -> type["Result"]:
        kind: type[Result] = inspect.signature(self.solve).return_annotation
        return kind


# The flags that several problems have.
ENGINE = Flag("--engine NAME", "native, fw (conjugate Frank-Wolfe), fw-plain or pyomo.", "native")
PARAMETERS = Flag(
    "--parameters LIST",
    "The method's own, as NAME=VALUE,NAME=VALUE. May be repeated.",
    kind=list[str],
)
THETA = Flag(
    "--theta X", "For --model sue: the logit parameter, per unit of time. By default 1.", kind=float
)
BLOCK_PRICES = Flag(
    "--prices LIST", "The blocks' multiples of free-flow time. By default 1,5,32.8."
)
BLOCKS = Flag("--blocks N", "Fit this many blocks to each link's VDF instead.", kind=int)
UNSERVED_COST = Flag(
    "--unserved-cost X",
    "The time that a trip with no route counts as. By default ten times today's mean trip.",
    kind=float,
)
PROJECT_BUDGET = "The most to spend, or a share of the cost of all projects. A list gives a sweep."
