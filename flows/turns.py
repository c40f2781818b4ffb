"""How a flow that registers a proxy begins and ends."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ownfunds.model.parallel import using_threads
from ownfunds.tasks.jobs import one_at_a_time
from ownfunds.tasks.registry.registering import Submission, register_proxy
from ownfunds.tasks.report.saving import save_report
from ownfunds.tasks.steps import counting_steps
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace


@dataclass(frozen=True)
class Turn:
    name: str
    home: Workspace
    counts: Counter[str]

    def publish(
        self, page: str, submission: Callable[[Path], Submission], suffix: str = ""
    ) -> dict[str, Any]:
        """Save the report as the name plus `suffix`, register the proxy, and return the JSON."""
        report = save_report(page, self.name + suffix, self.home)
        submitted = submission(report)
        version = register_proxy(submitted, self.home)
        added = {"report": report, "proxy": version, "tasks": self.counts}
        return dict(plain(submitted.summary | added))


@contextmanager
def taking_turn(name: str, workspace: str | None, threads: int | None) -> Iterator[Turn]:
    """Run the block on `threads`, once no other run of the proxy `name` is under way."""
    home = Workspace.locate(workspace)
    with one_at_a_time(name, home), using_threads(threads), counting_steps() as counts:
        yield Turn(name, home, counts)
