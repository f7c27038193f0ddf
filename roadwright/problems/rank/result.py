"""The result of `rank`, and its view."""

import numpy as np

from roadwright.problems.closures.view import road_excerpt, road_labels
from roadwright.problems.result import Frame, Result
from roadwright.problems.view import all_links, amounts, link_maps, time_text, view_of
from roadwright.report.excerpts import ROWS, only_rows, without
from roadwright.report.layers import VC, vc_layer
from roadwright.report.view import BLUE, GREY, ORANGE, RED, Chart, Layer, Line, Scale, View
from roadwright.wording import count, figure, percent

_HARM = Scale(
    (-1e-9, 0.05, 0.25, 0.5),
    (BLUE, GREY, "#f2b950", ORANGE, RED),
    ("closing it helps", "up to 5%", "to 25%", "to 50%", "more"),
)


class RankResult(Result):
    """`objective` is the worst road's extra time. The links and the totals are today's.

    Attributes:
        roads: A table of the roads, worst first, with `extra_time` and `unserved`.
        noise: A smaller extra time than this may be an error of the equilibria.
        unserved_cost: What each trip with no route adds to an extra time.
    """

    study = "rank"
    _has_design = False
    noise: float | None = None
    unserved_cost: float | None = None
    roads = Frame()

    def _view(self) -> View:
        table, links, drawn = self._tables["roads"], self._tables["links"], self.network.links.open
        extra = [more for more in table["extra_time"] if more is not None]
        helping = [row for row, more in enumerate(extra) if more < -(self.noise or 0)]
        figures = {"Roads scored": f"{len(extra):,} of {len(table['to']):,}"}
        figures |= amounts({"Total time today": self.total_time})
        figures |= amounts(
            {"Price of an unserved trip": self.unserved_cost, "Noise": self.noise}, 3
        )
        brief = without(table, "within_noise")
        excerpts = []
        if helping:
            excerpts.append(
                road_excerpt("Roads whose loss helps", only_rows(brief, helping[::-1][:5]))
            )
        harm = np.nan_to_num(np.array(links["extra_time"], np.float64))
        harm[np.abs(harm) <= (self.noise or 0)] = 0.0
        key = "Width: the extra time. Colour: as a share of the worst road's."
        layer = Layer(
            "Extra time if lost",
            key,
            _HARM,
            harm / (np.abs(harm).max() or 1.0),
            np.abs(harm),
            drawn,
        )
        line = Line("extra time", ORANGE, list(enumerate(extra[:100], 1)))
        return view_of(
            self,
            self._headline(len(extra), len(helping)),
            figures,
            excerpts=excerpts,
            details=[*excerpts, all_links(links)],
            plan=road_excerpt(
                "Roads, worst first", table if any(table["within_noise"][:ROWS]) else brief
            ),
            decision=self._worst(),
            charts=[Chart("The ranking of roads", "rank", [line], counted=True)] * bool(extra[1:]),
            maps=link_maps(self, [layer, vc_layer(VC, links, drawn)], "extra_time"),
        )

    def _worst(self) -> dict[str, str]:
        if self.objective is None:
            return {}
        names = road_labels(self._tables["roads"])[:3]
        return {
            "Most critical": ", ".join(names),
            "The first adds": time_text(self, self.objective),
        }

    def _headline(self, scored: int, helping: int) -> str:
        table, left = self._tables["roads"], self.settings["capacity_left"]
        if self.objective is None:
            return "No road has been scored yet."
        name, share = road_labels(table)[0], percent(abs(self.objective) / (self.total_time or 1.0))
        losing = f"leaving {name} {percent(left)} of its capacity" if left else f"closing {name}"
        verb = "adds" if self.objective >= 0 else "saves"
        effect = f"{verb} {figure(abs(self.objective))} in total time ({share})"
        if cut_off := table["unserved"][0]:
            effect += f", with the price of the {figure(cut_off)} trips that it cuts off"
        cutting = sum(bool(trips) for trips in table["unserved"])
        others = [f" Roads that cut trips off: {cutting:,}."] * bool(cutting)
        others += [f" Roads whose loss helps: {helping:,}."] * bool(helping)
        return f"Of {count(scored, 'road')}, {losing} hurts most: it {effect}.{''.join(others)}"
