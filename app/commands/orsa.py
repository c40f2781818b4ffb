"""`orsa`."""

import ownfunds
from ownfunds.commands.common import OptionalOut, Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, table, verdict
from ownfunds.commands.views.verdicts import closing

CONSTRAINTS = {
    "cs1": "1. Own funds above zero, year by year",
    "cs2": "2. Own funds above zero, on whole paths",
    "cs3": "3. The ratio, year by year",
    "cs4": "4. The ratio, on whole paths",
    "cs5": "5. The ratio, on the stress paths",
}


def orsa(options: Options, study: StudyArgument = None, out: OptionalOut = None) -> Outcome:
    """Project own funds and the SCR for up to five years, and find the capital needed."""
    from ownfunds.data_contracts.writing.tables import check_destination

    if out:
        check_destination(out)
    result = ownfunds.orsa(study, **options.tracking)
    if out:
        import pandas as pd

        from ownfunds.data_contracts.writing.tables import write_table

        paths = pd.read_parquet(result["paths"])
        check_destination(out, len(paths))
        write_table(out, [paths])
    scale, proxy = result["scr"], result["proxy"]
    needs = [
        (text, money(result["needs"][key], scale), money(result["to_add"][key], scale))
        for key, text in CONSTRAINTS.items()
    ]
    years = [
        (
            str(year["year"]),
            *(percent(year["solvency_ratio"][level]) for level in ("0.05", "0.5", "0.95")),
            percent(year["breach_probability"]),
        )
        for year in result["years"]
    ]
    today = (
        f"own funds {money(result['own_funds'], scale)}, ratio {percent(result['solvency_ratio'])}"
    )
    display = [
        "",
        verdict(result["passed"], f"{proxy['name']}/{proxy['version']}. Today: {today}."),
        table(needs, ("Constraint", "Needed", "To add")),
        "",
        table(years, ("Year", "Ratio: 5%", "Median", "95%", "Breach")),
    ]
    return Outcome(result, [*display, *closing(result)], result["passed"])
