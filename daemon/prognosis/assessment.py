"""A turbine's result, from the totals of its ledgers: its figures, and what a reader should know beside them."""

from collections.abc import Sequence

import numpy as np

from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis import caveats, remarks
from gearwatch.daemon.prognosis._batches import batches, stacked
from gearwatch.daemon.prognosis._prognosis import Prognosis
from gearwatch.daemon.prognosis._stated import stated_notes, stated_warnings
from gearwatch.daemon.prognosis.figures import with_record, without_figures
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.repeats import next_year_failures
from gearwatch.daemon.prognosis.wear import Record, as_records, record_of, tallies_of, walk_each
from gearwatch.daemon.results import TurbineResult


def assess(plan: TurbinePlan, totals: Sequence[Totals], turbine: str = "") -> TurbineResult:
    """A turbine's result as of the last sample in `totals`, which are those of each chapter's ledger."""
    return assess_all([(turbine, plan, totals)])[0]


def assess_all(turbines: Sequence[tuple[str, TurbinePlan, Sequence[Totals]]]) -> list[TurbineResult]:
    """`assess` several turbines, each given by its name, plan and totals. Those of one gearbox share the work."""
    results: list[TurbineResult] = []
    drafts: list[_Draft] = []
    for name, plan, totals in turbines:
        if record := record_of(plan, totals):
            drafts.append(_Draft(name, plan, totals, record))
        results.append(drafts[-1].result if record else _without_data(name, plan, totals))
    for positions in batches([(draft.plan.method, draft.wears) for draft in drafts]):
        batch = [drafts[position] for position in positions]
        unmeasured_s = np.array([draft.record.unmeasured_s for draft in batch])
        prognosis = Prognosis(stacked([draft.wears for draft in batch]), batch[0].plan.method, unmeasured_s)
        for row, draft in enumerate(batch):
            prognosis.write(draft.result, row)
            draft.finish()
    return results


def _without_data(name: str, plan: TurbinePlan, totals: Sequence[Totals]) -> TurbineResult:
    tallies, gearbox = tallies_of(totals), plan.chapters[-1].gearbox
    result = without_figures(plan, gearbox, [int(count) for count in tallies])
    result["measured_seconds"], result["energy_joules"] = tallies[[Tally.MEASURED_S, Tally.ENERGY_J]].tolist()
    result["warnings"] = list(remarks.warnings(gearbox, tallies, None, remarks.Evidence(name, plan, totals)))
    return result


class _Draft:
    """A turbine with data: its present wear, and a result that still lacks the prognosis and the remarks."""

    def __init__(self, name: str, plan: TurbinePlan, totals: Sequence[Totals], record: Record) -> None:
        self.name, self.plan, self.totals, self.record = name, plan, totals, record
        self.tallies, records = tallies_of(totals), as_records(record)
        *_, self.wears = walk_each(plan, [RunningTotals.of(ledger) for ledger in totals], records)
        self.result = with_record(plan, self.wears.chapter.gearbox, records, self.tallies[None], 0)

    def finish(self) -> None:
        """Add the coming year's failures and the remarks, once the prognosis is in the result."""
        plan, totals, record, tallies = self.plan, self.totals, self.record, self.tallies
        wears, result, evidence = self.wears, self.result, remarks.Evidence(self.name, plan, totals)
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
