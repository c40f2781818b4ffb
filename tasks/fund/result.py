"""A result that starts from a study's fund, and so from its checks and its scenarios' tests."""

from dataclasses import dataclass
from typing import Any

from ownfunds.data_contracts.acceptance import Policy
from ownfunds.model.findings import Finding
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.valuation.balance_sheet import PoolingError
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.results.result import Registration, Result


@dataclass(frozen=True)
class FundResult(Result):
    setup: Setup

    @property
    def failures(self) -> list[str]:
        return self.setup.failures + super().failures

    @property
    def remarks(self) -> list[Finding]:
        return list(self.setup.findings)

    @property
    def policy(self) -> Policy:
        return self.setup.study.policy


def summarise_pooling(error: PoolingError | None) -> dict[str, Any]:
    return {"pooling": vars(error)} if error else {}


def study_registration(
    setup: Setup, proxy: Proxy, documents: dict[str, str] | None = None
) -> Registration:
    settings, files = setup.study.model_dump(mode="json"), setup.study.inputs.given()
    return Registration(proxy, settings, files, setup.hashes, documents or {}, setup.inputs.checks)
