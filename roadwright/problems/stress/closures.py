"""`stress --closures`: the roads whose loss together hurts most."""

from roadwright.network import Network
from roadwright.problems.claims import checked, no_answer
from roadwright.problems.closures.study import ClosureStudy, Request, closure_counts
from roadwright.problems.closures.tables import closure_figures
from roadwright.problems.result import Status, proven_gap
from roadwright.problems.stress.result import StressResult
from roadwright.problems.sweep import sweep
from roadwright.stop import Stop


def worst_closures(network: Network, closures: object, request: Request) -> StressResult:
    sizes, study = closure_counts(closures), ClosureStudy(network, request)

    def solve(size: int) -> StressResult:
        run.start_clock()
        status: Status = "converged"
        try:
            attack = study.attack(size)
            try:
                attack.run(study.exposed)
            except Stop as stop:
                status = stop.status
            figures = closure_figures(attack.closures, worst := attack.worst(study.exposed))
        except Stop:
            return no_answer(StressResult, network, study.settings(size), run)
        bound = attack.ceiling(study.exposed)
        if (gap := proven_gap(attack.value(worst), bound)) is not None and gap <= request.gap:
            status = "optimal"
        result = StressResult(
            network=network,
            status="interrupted" if run.interrupted else status,
            objective=attack.value(worst),
            bound=bound,
            seconds=run.seconds,
            evaluations=attack.closures.counter.evaluations,
            objective_before=attack.value(()),
            settings=study.settings(size),
            warnings=study.warnings(attack),
            **figures,
        )
        return checked(result)

    with study.running() as run:
        return sweep(sizes, solve)
