"""A rerun with nothing changed, against the first run."""

import tempfile

from _common import report, timed_command

import ownfunds

RERUNS = 3


def main():
    ownfunds.value(paths=2)  # compiles, if need be
    with tempfile.TemporaryDirectory() as workspace:
        first, seconds, _ = timed_command("run", "--workspace", workspace)
        report("The example in a new workspace, seconds", f"{seconds:.1f}")
        reruns = [timed_command("run", "--workspace", workspace)[:2] for _ in range(RERUNS)]
        slowest = max(took for _, took in reruns)
        report(
            f"Slowest of {RERUNS} reruns with nothing changed, seconds",
            f"{slowest:.1f}",
            "at most 20",
        )
        report("As a share of the first run", f"{slowest / seconds:.0%}")
        computed = sum(again["tasks"]["computed"] for again, _ in reruns)
        report("Steps that they computed", computed, "0")
        versions = {found["proxy"]["version"] for found, _ in [(first, 0), *reruns]}
        report("Versions", len(versions), "1")


if __name__ == "__main__":
    main()
