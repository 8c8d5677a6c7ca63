"""A turbine's result, from the totals of its ledgers: its figures, and what a reader should know beside them."""

from collections.abc import Sequence

from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis import caveats, remarks
from gearwatch.daemon.prognosis._stated import stated_notes, stated_warnings
from gearwatch.daemon.prognosis.figures import Figures, without_figures
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.repeats import next_year_failures
from gearwatch.daemon.prognosis.wear import as_records, record_of, tallies_of
from gearwatch.daemon.results import TurbineResult


def assess(plan: TurbinePlan, totals: Sequence[Totals], turbine: str = "") -> TurbineResult:
    """The result as of the last sample in `totals`, which are those of each chapter's ledger."""
    tallies, record = tallies_of(totals), record_of(plan, totals)
    evidence = remarks.Evidence(turbine, plan, totals)
    if record is None:
        gearbox = plan.chapters[-1].gearbox
        result = without_figures(plan, gearbox, [int(count) for count in tallies])
        result["measured_seconds"], result["energy_joules"] = tallies[[Tally.MEASURED_S, Tally.ENERGY_J]].tolist()
        result["warnings"] = list(remarks.warnings(gearbox, tallies, None, evidence))
        return result
    figures = Figures(plan, [RunningTotals.of(ledger) for ledger in totals], as_records(record))
    result, wears = figures.result(0), figures.wears
    experience = totals[plan.chapters.index(wears.chapter)].experience
    result["next_year_fatigue_failures"] = next_year_failures(Outlook.of(wears[0]))
    result["standstill_seconds"] = experience.standstill_s if experience else 0.0
    result["warnings"] = [
        *remarks.warnings(wears.chapter.gearbox, tallies, record, evidence),
        *stated_warnings(plan, totals, wears.chapter),
        *caveats.spectrum_remarks(wears.chapter, result, doubtful=True),
    ]
    result["notes"] = [
        *caveats.gearbox_notes(wears.chapter.gearbox, result),
        *stated_notes(plan, wears.chapter),
        *caveats.forecast_notes(plan, wears, record, experience),
        *caveats.risk_notes(wears.chapter, result),
        *remarks.notes(plan, tallies, record, evidence),
        *caveats.spectrum_remarks(wears.chapter, result, doubtful=False),
    ]
    return result
