"""Everything that `fit` is given: an outside model's files, and the keys that apply to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ownfunds.data_contracts.acceptance import POLICY_KEYS
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.outside.factors import Factors, read_factors
from ownfunds.data_contracts.outside.points import read_points
from ownfunds.data_contracts.outside.results import Results, read_results
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.study.file import read_section
from ownfunds.data_contracts.study.registry_settings import RegistrySettings
from ownfunds.model.analysis.settings import AnalysisSettings
from ownfunds.model.capital.local_correction import LEAST_POINTS
from ownfunds.model.capital.outside import KEPT_BACK, OutsideData, ValuedPoints
from ownfunds.model.capital.scr import CapitalSettings
from ownfunds.model.findings import Finding
from ownfunds.model.proxy.methods import ProxySettings
from ownfunds.model.proxy.outside_validation import GIVEN, HELD_OUT, held_out_rows
from ownfunds.model.proxy.validation import QUANTILE, ValidationSettings
from ownfunds.model.real_world.risk_factors import DEFAULT_FACTORS, RISK_FACTORS

#: Fewer real-world draws say too little of a 0.5% quantile.
LEAST_DRAWS = 1000
LEAST_VALIDATION_POINTS = 3


@dataclass(frozen=True)
class OutsideFiles:
    """Each is an absolute `path` or `path#sheet`."""

    inputs: str
    results: str
    validation_inputs: str | None = None
    validation_results: str | None = None
    validation_errors: str | None = None
    quantile_inputs: str | None = None
    quantile_results: str | None = None
    quantile_errors: str | None = None
    factors: str | None = None
    real_world: str | None = None

    def __post_init__(self) -> None:
        for kind in ("validation", "quantile"):
            given = [f"{kind}_{part}" in self.given() for part in ("inputs", "results", "errors")]
            if any(given) and not all(given[:2]):
                raise refuse(f"--{kind}-inputs", f"give both it and --{kind}-results, or neither.")

    def check_round(self, second: bool) -> None:
        if second and not self.quantile_inputs:
            raise refuse("--second-round", "give its --quantile-inputs and --quantile-results.")

    def given(self) -> dict[str, str]:
        return {key: source for key, source in vars(self).items() if source is not None}

    def hashes(self) -> dict[str, str]:
        return {key: Source.parse(source).sha256() for key, source in self.given().items()}


@dataclass(frozen=True)
class FitSettings:
    """The study's keys that do not need a fund."""

    seed: int
    proxy: ProxySettings
    validation: ValidationSettings
    capital: CapitalSettings
    analysis: AnalysisSettings
    registry: RegistrySettings

    @classmethod
    def read(cls, overrides: Mapping[str, Any]) -> "FitSettings":
        keys = {"seed": 1, "proxy.method": "auto", **overrides}
        return cls(**read_keys(cls.__annotations__, keys))


def read_keys(sections: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Some sections of a study, by name, from `overrides` alone. Any other key is refused."""
    for key in overrides:
        if key.partition(".")[0] not in (*sections, *POLICY_KEYS):
            cause = f"this command takes only the keys of: {', '.join(sections)}."
            raise refuse("--set", cause, column=key)
    keys = {key: x for key, x in overrides.items() if key.partition(".")[0] in sections}
    return {name: read_section(name, kind, keys) for name, kind in sections.items()}


def load_outside(
    files: OutsideFiles, targets: Sequence[str], seed: int, second_round: bool = False
) -> OutsideData:
    files.check_round(second_round)
    declared = read_factors(files.factors) if files.factors else None
    names = declared.names if declared else ()
    fitting = read_results(files.inputs, files.results, None, names, targets)
    _check_fitting(fitting, Source.parse(files.inputs).label, files.validation_inputs is None)
    notes, factors, whole = fitting.notes, fitting.factors, _sample(fitting)
    references: dict[str, ValuedPoints] = {}
    if files.validation_inputs and files.validation_results:
        sources = files.validation_inputs, files.validation_results, files.validation_errors
        found = read_results(*sources, factors, list(fitting.values))
        _check_references(found, fitting, sources[0], LEAST_VALIDATION_POINTS, notes)
        references[GIVEN], fitted = _sample(found), whole
    else:
        held = held_out_rows(len(whole.points), seed)
        references[HELD_OUT], fitted = whole.take(held), whole.take(~held)
    if files.quantile_inputs and files.quantile_results:
        sources = files.quantile_inputs, files.quantile_results, files.quantile_errors
        found = read_results(*sources, factors, list(fitting.values))
        least = LEAST_POINTS * (KEPT_BACK if second_round else 1)
        _check_references(found, fitting, sources[0], least, notes)
        references[QUANTILE] = _sample(found)
    data = OutsideData(factors, fitted, references, notes)
    data = data.as_second_round() if second_round else data
    return _with_real_world(data, declared, files.real_world)


def _sample(results: Results) -> ValuedPoints:
    return ValuedPoints(results.points, np.array(results.labels), results.values, results.errors)


def _check_fitting(fitting: Results, file: str, holding_out: bool) -> None:
    count, size = fitting.points.shape
    least = max(2 * (size + 1), 15 if holding_out else 6)
    if count < least:
        raise refuse(file, f"{count} points are too few for {size} factors. Give {least} or more.")
    for name, spread in zip(fitting.factors, np.ptp(fitting.points, axis=0), strict=True):
        if not spread:
            raise refuse(file, "this factor never varies. Remove the column.", column=name)


def _check_references(
    found: Results, fitting: Results, source: str, least: int, notes: list[Finding]
) -> None:
    """A few shared points, such as the base scenario, are pointed out. Many void the test."""
    file, seen = Source.parse(source).label, {point.tobytes() for point in fitting.points}
    if len(found.points) < least:
        raise refuse(file, f"give at least {least} points.")
    shared = [
        x for x, point in zip(found.labels, found.points, strict=True) if point.tobytes() in seen
    ]
    first = next(iter(found.values))
    copied = np.isin(found.values[first], fitting.values[first]).sum()
    text = f"{len(shared):,} of its points ({', '.join(shared[:5])}) are also fitting points"
    if min(len(shared), copied) > len(found.points) / 2:
        raise refuse(file, f"{text}, with the same results. Give points that the fit does not see.")
    notes += [*found.notes, *([Finding("points-shared", f"{text}.", file)] if shared else [])]


def _with_real_world(data: OutsideData, declared: Factors | None, draws: str | None) -> OutsideData:
    if declared:
        data = replace(data, world=declared.world, roles=declared.roles)
    data = _without_false_roles(data)
    if draws is None:
        return data
    points = read_points(draws, data.factors, draws=True)
    if len(points.values) < LEAST_DRAWS:
        cause = f"a 0.5% quantile needs at least {LEAST_DRAWS:,} draws, and far more to be precise."
        raise refuse(points.table.label, cause)
    return replace(data, draws=points.values)


def _without_false_roles(data: OutsideData) -> OutsideData:
    """A factor that has one of the engine's names, but not its unit, prices nothing."""
    roles, notes = dict(data.roles), list(data.notes)
    for name, column in zip(data.factors, data.every_point.T, strict=True):
        if (role := roles.get(name, name)) not in DEFAULT_FACTORS:
            continue
        relative = RISK_FACTORS[role].law.family == "lognormal"
        if (column.min() < -1 or column.max() > 10) if relative else np.abs(column).max() > 0.25:
            cause = f"it runs from {column.min():g} to {column.max():g}, so it is no {role} move"
            if name in roles:
                raise refuse("--factors", f"{cause} in decimals. Remove its role.", column=name)
            roles[name] = "none"
            cause = f"{name}: {cause} in decimals, and no hedge or instrument is priced on it."
            notes.append(Finding("factor-without-role", cause))
    return replace(data, roles=roles, notes=notes)
