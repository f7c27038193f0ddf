"""The volume-delay function of each link, and those that a user brings."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.ids import clean_id
from roadwright.instances.tables.table import Table
from roadwright.network import Floats, Network, time_vdf
from roadwright.network.vdf import FUNCTIONS, tabulated
from roadwright.network.vdf.tabulated import OwnVdf
from roadwright.wording import either, figure, suggestion

Function: TypeAlias = Callable[[Any], Any]
VdfSource: TypeAlias = Function | Mapping[str, Function] | None

EVERY_LINK = "own"  # the name of a function that is given without one
_ALSO = {"": "bpr", "0": "bpr", "1": "conical", "conic": "conical", "spiess": "conical"}
_ALSO |= {"akçelik": "akcelik"}
_SAMPLES = 2 ** np.linspace(0, 6, 6 * 256 + 1) - 1  # of V/C, with 1 among them


def read_delay(table: Table) -> dict[str, Any]:
    """The fields of `Links` that shape their delay."""
    known = _ALSO | {name: name for name in (*FUNCTIONS, *table.vdfs)}
    cells = [clean_id(cell).casefold() for cell in table.texts("vdf")]
    if unknown := [k for k, cell in enumerate(cells) if cell not in known]:
        name = cells[unknown[0]]
        table.fail(
            unknown,
            f"the {table.header('vdf') or 'vdf'} {name} is not a delay function that Roadwright "
            f"has{suggestion(name, FUNCTIONS)}",
            f"Use {either(FUNCTIONS)}, or give its curve in vdf.csv.",
        )
    vdf = tuple(known[cell] for cell in cells)
    conical, akcelik = (np.array([each == name for each in vdf]) for name in ("conical", "akcelik"))
    alpha, tau = table.amounts("conical_alpha", 4.0), table.amounts("akcelik_tau", 0.8)
    table.refuse("conical_alpha", conical & (alpha <= 1), "not above 1", "The curve needs α > 1.")
    table.refuse("akcelik_tau", akcelik & (tau == 0), "which is zero", "It must be above 0.")
    return {
        "vdf": vdf,
        "b": table.amounts("b", 0.15),
        "power": table.amounts("power", 4.0),
        "conical_alpha": np.where(alpha > 1, alpha, 4.0),
        "akcelik_alpha": table.amounts("akcelik_alpha", math.nan),
        "akcelik_tau": np.where(tau > 0, tau, 0.8),
        "preload": table.amounts("preload", 0.0),
        "own_vdfs": {name: own for name, own in table.vdfs.items() if name in vdf},
    }


def read_curves(table: Table) -> dict[str, OwnVdf]:
    """From the table `vdf`, whose rows are the points of each function."""
    names = np.array([name.casefold() for name in table.ids("vdf")])
    vc, factor, curves = table.amounts("vc"), table.amounts("factor"), {}
    table.refuse("vdf", np.isin(names, list(FUNCTIONS)), "which is built in", "Rename it.")
    for name in dict.fromkeys(names.tolist()):
        rows = np.flatnonzero(names == name)
        rows = rows[np.argsort(vc[rows], kind="stable")]
        if vc[rows[0]] or len(rows) < 2:
            problem = f"the curve {name} needs a point at a vc of 0, and at least one more"
            table.fail(rows.tolist(), problem, "Add them.")
        for faulty, problem in (
            (np.diff(vc[rows]) == 0, "has two points at one vc"),
            (np.diff(factor[rows]) < 0, "falls here"),
        ):
            if faulty.any():
                remedy = "The factor must rise with vc, or stay level."
                table.fail(rows[1:][faulty].tolist(), f"the curve {name} {problem}", remedy)
        curves[name] = OwnVdf(vc[rows], factor[rows])
    return curves


def sample_functions(given: VdfSource) -> dict[str, OwnVdf]:
    named = {} if given is None else {EVERY_LINK: given} if callable(given) else given
    if not isinstance(named, Mapping) or not all(map(callable, named.values())):
        raise InputError(
            "vdf must be a function from V/C to the multiple of free-flow time, or a mapping from "
            "the names in the links' column vdf to such functions."
        )
    curves = {str(name).casefold(): _sampled(function) for name, function in named.items()}
    if taken := set(curves) & set(FUNCTIONS):
        raise InputError(f"vdf: {taken.pop()} is built in. Give your function another name.")
    return curves


def _sampled(function: Function) -> OwnVdf:
    factor = _values(function, _SAMPLES)
    if (faulty := ~(np.isfinite(factor) & (factor >= 0))).any():
        raise InputError(
            f"vdf gives {factor[faulty.argmax()]:g} at a V/C of {_SAMPLES[faulty.argmax()]:.4g}. "
            f"It must give a finite multiple of 0 or more up to {_SAMPLES[-1]:g}: go on in a "
            "straight line past capacity."
        )
    if (falls := np.diff(factor) < -1e-12 * factor[1:]).any() or factor[-1] <= factor[0]:
        at = falls.argmax() if falls.any() else -1
        raise InputError(
            f"vdf is not increasing: it gives {factor[max(at, 0)]:.8g} at a V/C of "
            f"{_SAMPLES[max(at, 0)]:.4g}, and {factor[at + (at >= 0)]:.8g} at "
            f"{_SAMPLES[at + (at >= 0)]:.4g}. Give a function that rises with V/C."
        )
    return OwnVdf(_SAMPLES, np.maximum.accumulate(factor), function)


def _values(function: Function, vc: Floats) -> Floats:
    """It may take an array, or only one number at a time."""
    with np.errstate(all="ignore"):
        try:
            return np.broadcast_to(np.array(function(vc.copy()), np.float64), vc.shape)
        except (TypeError, ValueError):
            try:
                return np.array([float(function(each)) for each in vc.tolist()])
            except (ArithmeticError, TypeError, ValueError) as error:
                raise InputError(
                    f"vdf failed ({error}). It must take a V/C from 0 to {vc[-1]:g}, and return "
                    "the multiple of free-flow time."
                ) from None


def with_functions(network: Network, curves: Mapping[str, OwnVdf]) -> Network:
    """One that was given without a name serves every link whose time is not constant."""
    links, notes = network.links, []
    if EVERY_LINK in curves and EVERY_LINK not in links.vdf:
        kinds = zip(links.vdf, time_vdf(links).rise.tolist(), strict=True)
        links = replace(links, vdf=tuple(EVERY_LINK if rise else name for name, rise in kinds))
    for name, curve in curves.items():
        if name not in links.vdf:
            raise InputError(f"vdf: no link has the function {name}. Name it in their column vdf.")
        if (miss := _miss(curve)) > 1e-6:
            notes.append(
                f"The function {name} bends sharply. The spline that is used in its place, also "
                f"by any bound, is off by up to {figure(100 * miss, 2)}% there."
            )
    own = {name: curve for name, curve in {**links.own_vdfs, **curves}.items() if name in links.vdf}
    links = replace(links, own_vdfs=own)
    return replace(network, links=links, warnings=(*network.warnings, *notes))


def _miss(curve: OwnVdf) -> float:
    """Of the spline, halfway between the samples, at any V/C that is likely."""
    vc = ((curve.vc[1:] + curve.vc[:-1]) / 2)[curve.vc[1:] < 10]
    exact, ones = _values(curve.function or float, vc), np.ones(len(vc))
    fitted = curve.factor[0] + tabulated.delay(vc, ones, ones, 0 * vc, curve.spline[None])[0]
    return float((np.abs(fitted - exact) / np.maximum(exact, 1.0)).max())
