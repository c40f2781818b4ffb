"""The study file's schema. Each section's keys are declared beside the code that uses them."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from ownfunds.data_contracts.acceptance import Policy, checked_acceptances
from ownfunds.data_contracts.inventory.settings import InventorySettings
from ownfunds.data_contracts.market.curve_settings import CurveSettings
from ownfunds.data_contracts.market.scenario_settings import ScenarioSettings
from ownfunds.data_contracts.market.tables import MarketFiles
from ownfunds.data_contracts.reading.files.layout import Layout
from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.data_contracts.study.calendar import ScheduleSettings
from ownfunds.data_contracts.study.registry_settings import RegistrySettings
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.analysis.settings import AnalysisSettings
from ownfunds.model.board.allocate.settings import AllocateSettings
from ownfunds.model.capital.scr import CapitalSettings
from ownfunds.model.cashflow_proxy.settings import CashflowSettings
from ownfunds.model.esg.generator.settings import EsgSettings
from ownfunds.model.monitoring.settings import MonitorSettings
from ownfunds.model.orsa.settings import OrsaSettings
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.proxy.design import FittingSettings
from ownfunds.model.proxy.methods import ProxySettings
from ownfunds.model.proxy.validation import ValidationSettings
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.reduction.grouping import GroupingSettings
from ownfunds.model.settings import required, setting
from ownfunds.model.standard_formula.settings import StandardFormulaSettings

#: A name is part of file names and of `NAME@ALIAS`, so it is kept plain.
NAME_PUNCTUATION = "-_. "


@dataclass(frozen=True)
class InputFiles(MarketFiles):
    """Each is `path` or `path#sheet`. `read_study` makes the paths absolute."""

    model_points: str = required("The policies, or groups of them.")
    lapses: str = required("Structural lapse rates by seniority, table and age.")
    mortality_male: str = required("The men's mortality table.")
    mortality_female: str = required("The women's mortality table.")
    bonds: str | None = setting(None, "The bonds, one per line: required, unless `tpt` has them.")
    assets: str | None = setting(
        None, "Equity, property and cash: required, or else by class or in `tpt`."
    )
    tpt: str | None = setting(
        None, "A Tripartite inventory, or a folder of them, beside those tables or in their place."
    )
    look_through: str | None = setting(None, "The inventories of the funds that `tpt` holds.")
    book_values: str | None = setting(None, "By id, the book value or treatment of `tpt`'s lines.")
    curve: str | None = setting(None, "The risk-free curve: required, unless scenarios give it.")
    equity: str | None = setting(None, "Equity, if it has a file of its own.")
    property: str | None = setting(None, "Property, if it has a file of its own.")
    cash: str | None = setting(None, "Cash, if it has a file of its own.")
    derivatives: str | None = setting(None, "Caps, floors, swaps and equity puts, one per line.")
    scenarios: str | None = setting(
        None, "A table of scenarios, or a folder with a file for each series, to use as they stand."
    )
    rules: str | None = setting(None, "The same as fund.rules.")
    monitor_history: str | None = setting(
        None, "A history of the monitored indices, for their probable moves."
    )

    def given(self) -> dict[str, str]:
        return {key: source for key, source in vars(self).items() if source is not None}


class Study(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    name: str = Field(description="Also the name of the registered proxy.", max_length=80)
    valuation_date: date = Field(
        description='The date of the balance sheet, or "last quarter end".'
    )
    description: str = Field("", description="Shown at the top of the report.")
    seed: int = Field(1, description="Of every random stream.")
    budget: float = Field(
        1.0, description="Scales all inner paths: 0.25 for a look, 4 for a year end.", gt=0, le=1000
    )
    arithmetic: Literal["single", "double"] = Field(
        "single",
        description="The precision of the paths behind `run`, `nested`, `value --at`, `monitor`, "
        "`orsa` and the changes in `stress`. Every other command works in double.",
    )
    strict: bool = Field(
        False, description="Stop on any finding on the inputs that `accept` does not name."
    )
    accept: dict[str, str] = Field(
        default={}, description="Why a finding is accepted, by CODE, CODE:FILE or CODE:FILE:ROW."
    )
    tables: dict[str, Layout] = Field(
        default={}, description="By input, how to read a file that is not understood as it stands."
    )
    inputs: InputFiles
    inventory: InventorySettings = InventorySettings()
    grouping: GroupingSettings = GroupingSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    curve: CurveSettings = CurveSettings()
    fund: FundRules = FundRules()
    own_funds: OwnFundsSettings = OwnFundsSettings()
    esg: EsgSettings = EsgSettings()
    real_world: RealWorldSettings = RealWorldSettings()
    fitting: FittingSettings = FittingSettings()
    proxy: ProxySettings = ProxySettings()
    validation: ValidationSettings = ValidationSettings()
    capital: CapitalSettings = CapitalSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    standard_formula: StandardFormulaSettings = StandardFormulaSettings()
    monitor: MonitorSettings = MonitorSettings()
    orsa: OrsaSettings = OrsaSettings()
    allocate: AllocateSettings = AllocateSettings()
    cashflow: CashflowSettings = CashflowSettings()
    registry: RegistrySettings = RegistrySettings()
    schedule: ScheduleSettings = ScheduleSettings()

    @model_validator(mode="after")
    def _with_the_curve_of_its_rules(self) -> "Study":
        """Settled here, so that what is cached, stored and compared names the method."""
        rules = regulation_at(self.valuation_date, self.standard_formula.rules)
        object.__setattr__(self, "curve", self.curve.under(rules.year))
        return self

    @field_validator("name")
    @classmethod
    def _is_plain(cls, name: str) -> str:
        return plain_name(name)

    @field_validator("accept")
    @classmethod
    def _has_reasons(cls, accept: dict[str, str]) -> dict[str, str]:
        return checked_acceptances(accept)

    @property
    def policy(self) -> Policy:
        return Policy(self.strict, self.accept)


def plain_name(name: str) -> str:
    """`name`, if it can safely name a proxy."""
    allowed = all(letter.isalnum() or letter in NAME_PUNCTUATION for letter in name)
    if not (allowed and name[:1].isalnum() and name[-1:].isalnum() and ".." not in name):
        raise ValueError(
            "use letters and digits, with only dashes, underscores, dots or spaces between them."
        )
    return name
