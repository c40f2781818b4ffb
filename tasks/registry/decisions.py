"""Who made which version champion, when and why. Each decision is a tag on that version."""

import json
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Literal

from ownfunds.data_contracts.faults import refuse
from ownfunds.tasks.registry import provenance
from ownfunds.tasks.registry.dossier import open_dossier
from ownfunds.tasks.registry.loading import CHALLENGER, CHAMPION, aliases, all_versions, label

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion

FORMAT = 1
#: In characters, so that a decision fits in a tag.
LONGEST_REASON = 2000
_TAG = "decision."

Action = Literal["automatic", "promote", "rollback"]


@dataclass(frozen=True)
class Decision:
    number: int
    action: Action
    version: int
    #: The champion until then.
    previous: int | None
    reason: str
    #: Whether the version had failed a gate.
    override: bool
    by: str
    at: str

    def dumps(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, ensure_ascii=False)

    @classmethod
    def loads(cls, text: str) -> "Decision":
        data = json.loads(text)
        if data["format"] > FORMAT:
            raise refuse("A decision", f"format {data['format']} needs a newer ownfunds.")
        return cls(**{field.name: data[field.name] for field in fields(cls)})


def history(client: "MlflowClient", name: str) -> list[Decision]:
    tags = [tag for version in all_versions(client, name) for tag in version.tags.items()]
    found = [Decision.loads(text) for key, text in tags if key.startswith(_TAG)]
    return sorted(found, key=lambda decision: (decision.number, decision.at))


def make_champion(
    client: "MlflowClient", version: "ModelVersion", action: Action, reason: str
) -> Decision:
    """The record comes first, so that there is never a champion without one."""
    name, number = version.name, int(version.version)
    held, earlier = aliases(client, name), history(client, name)
    decision = Decision(
        number=earlier[-1].number + 1 if earlier else 1,
        action=action,
        version=number,
        previous=held.get(CHAMPION),
        reason=reason,
        override=version.tags["passed"] != "true",
        by=provenance.who(),
        at=provenance.now(),
    )
    client.set_model_version_tag(name, str(number), f"{_TAG}{decision.number}", decision.dumps())
    client.set_registered_model_alias(name, CHAMPION, str(number))
    if held.get(CHALLENGER) == number:
        client.delete_registered_model_alias(name, CHALLENGER)
    return decision


def decide(
    client: "MlflowClient", version: "ModelVersion", action: Action, reason: str, override: bool
) -> Decision:
    """A person's decision."""
    if not reason.strip() or len(reason) > LONGEST_REASON:
        raise refuse("--reason", f"say why, in up to {LONGEST_REASON:,} characters.")
    if aliases(client, version.name).get(CHAMPION) == int(version.version):
        raise refuse(label(version), "it is the champion already.")
    if version.tags.get("passed") != "true" and not override:
        cause = "it failed a gate. Add --override to make it champion anyway; that is recorded."
        raise refuse(label(version), cause)
    with open_dossier(client, version) as dossier:
        dossier.intact()
    return make_champion(client, version, action, reason.strip())


def former_champion(client: "MlflowClient", name: str) -> int:
    """Where a rollback goes. Each one goes further back, and never undoes another."""
    line: list[int | None] = []
    for decision in history(client, name):
        if decision.action == "rollback":
            while line and line.pop() != decision.version:
                pass
        elif line[-1:] != [decision.previous]:  # set in MLflow's own interface
            line.append(decision.previous)
        line.append(decision.version)
    current = aliases(client, name).get(CHAMPION)
    earlier = [number for number in line if number not in (None, current)]
    if not earlier or earlier[-1] is None:
        raise refuse(name, "it has no earlier champion. Choose one with `proxies promote`.")
    return earlier[-1]


def was_set_aside(client: "MlflowClient", name: str, number: int) -> bool:
    """Whether a person has preferred another version, which a rerun must not overturn."""
    made = history(client, name)
    if not made:
        return False
    manual = [decision for decision in made if decision.action != "automatic"]
    by_hand = made[-1] in manual or made[-1].version != aliases(client, name).get(CHAMPION)
    return by_hand or any(d.action == "rollback" and d.previous == number for d in manual)
