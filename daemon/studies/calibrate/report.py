"""A calibration as JSON, as tables and as a chart."""

import json
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console

from gearwatch.daemon.studies.calibrate.study import ENOUGH_FAILURES, Calibration, Finding, Setting
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import counted, listed

_ALL = "all parts"
_NOT_FATIGUE = 0.1


def as_json(result: Calibration) -> dict[str, object]:
    """A factor or an upper bound that the data does not give, and a setting that is not offered, are None."""
    gearboxes = {}
    for name, (whole, parts) in result.gearboxes.items():
        common, own = result.settings.get(name, (None, None))
        components = {
            part: _finding_json(finding)
            | {"expected_under_setting": common and common.expected_failures[part]}
            | {"expected_under_component_setting": own and own.expected_failures[part]}
            for part, finding in parts.items()
        }
        gearboxes[name] = _finding_json(whole) | {
            "common_factor_fits": common and common.fits,
            "setting": _whole_setting(common),
            "component_setting": _parts_setting(own),
            "components": components,
            "advice": list(_findings_in_words(whole, parts, common, own)),
        }
    return {"confidence": result.confidence, "gearboxes": gearboxes, "notes": result.notes}


def print_tables(result: Calibration, console: Console) -> None:
    """For each gearbox type, the findings and what to do with them."""
    headings = ["Failures", "Expected on\nrating life", "Life\nfactor", f"{100 * result.confidence:g} % interval"]
    for name, (whole, parts) in result.gearboxes.items():
        common, own = result.settings.get(name, (None, None))
        console.print(f"Life factors for {name}", style="bold")
        rows = [_row(part, finding) for part, finding in {_ALL: whole, **parts}.items()]
        if common and not common.counts_agree:
            rows[0][-2:] = "none fits", "-"
        console.print(text_table(["Part"], headings, rows), "")
        for text in _findings_in_words(whole, parts, common, own):
            console.print(paragraph(text, console.width))
        for line in _offers(whole, common, own, console.width):
            console.print(line, soft_wrap=True)
    for note in result.notes:
        console.print(paragraph(note, console.width))


def draw(result: Calibration, path: Path) -> None:
    """Each factor with its interval, or its lower bound."""
    from gearwatch.daemon.figures import PALETTE, figure_file, plain_log_ticks

    findings = [
        (f"{name}: {part}", finding.fit)
        for name, (whole, parts) in result.gearboxes.items()
        for part, finding in {_ALL: whole, **parts}.items()
        if part != _ALL or name not in result.settings or result.settings[name][0].counts_agree
    ]
    with figure_file(path, (8, 1.5 + 0.25 * len(findings))) as figure:
        axes = figure.subplots()
        for row, (_, fit) in enumerate(findings):
            if fit.factor and fit.upper:
                axes.plot([fit.lower, fit.factor, fit.upper], [row] * 3, "-o", markevery=[1], color=PALETTE[0])
            else:
                axes.plot([fit.lower], [row], ">", color=PALETTE[-1])
        axes.axvline(1, color=PALETTE[1], linewidth=1)
        axes.set(xscale="log", xlabel="Field life / rating life (▶ at least)", ylim=(len(findings), -1))
        axes.set_yticks(range(len(findings)), [label for label, _ in findings])
        axes.set_title(f"Life factors at {100 * result.confidence:g} % confidence")
        plain_log_ticks(axes.xaxis)


def _finding_json(finding: Finding) -> dict[str, object]:
    factor, lower, upper = finding.fit
    counts = {"failures": finding.failures, "survivors": finding.stints - finding.failures, "too_few": finding.too_few}
    return {
        "life_factor": factor,
        "lower": lower,
        "upper": upper,
        "expected_failures": finding.expected_failures,
        **counts,
        "early_failures": [
            {"turbine": stint.turbine, "part": stint.part, "at": stint.span_us and iso_time(stint.span_us[1])}
            for stint in finding.early
        ],
    }


def _row(part: str, finding: Finding) -> list[str]:
    factor, lower, upper = finding.fit
    figures = ["-", f"at least {lower:.3g}"] if factor is None else [f"{factor:.3g}", f"{lower:.3g} to {upper:.3g}"]
    failures = f"{finding.fitted_failures} + {len(finding.early)} early" if finding.early else str(finding.failures)
    return [part, failures, f"{finding.expected_failures:.3f}", *figures]


def _whole_setting(common: Setting | None) -> str | None:
    return f"life_factor = {next(iter(common.factors.values())):g}" if common and common.offered else None


def _parts_setting(own: Setting | None) -> str | None:
    if own is None or not own.offered:
        return None
    factors = (f"{json.dumps(part, ensure_ascii=False)} = {factor:g}" for part, factor in own.factors.items())
    return f"life_factors = {{ {', '.join(factors)} }}"


def _offers(whole: Finding, common: Setting | None, own: Setting | None, width: int) -> Iterator[str]:
    offers = [(text, s) for text, s in ((_whole_setting(common), common), (_parts_setting(own), own)) if text and s]
    if offers:
        which = "one of these" if len(offers) > 1 else "this"
        place = "the `gearbox` table of park.toml, in place of any factor that it has"
        yield paragraph(f"To apply the result, put {which} into {place}:", width)
    for text, setting in offers:
        expected = sum(setting.expected_failures.values())
        yield f"  {text}"
        yield f"    It expects {expected:.1f} failures over the record, which has {whole.failures}."


def _findings_in_words(
    whole: Finding, parts: dict[str, Finding], common: Setting | None, own: Setting | None
) -> Iterator[str]:
    if not whole.fitted_failures:
        yield (
            f"With no failure of a tracked part{', but for early ones,' * bool(whole.early)} the data are too few for "
            f"a factor. If none went unrecorded, they show only that lives are at least {whole.fit.lower:.3g} times "
            "the rating lives. Record one under `failed`, in an [[event]] or the maintenance log."
        )
        return
    if whole.too_few:
        yield (
            f"The data are too few: {counted(whole.fitted_failures, 'failure')}, where a factor needs "
            f"{ENOUGH_FAILURES} or more. No setting is offered. Go by the interval, or pool several parks."
        )
    elif few := [part for part, finding in parts.items() if finding.fitted_failures and finding.too_few]:
        yield f"The data are too few for a factor of their own for {listed(few)}, so none is offered for them."
    if common and own:
        yield from _objections(parts, common, own)
    if short := [part for part, finding in parts.items() if (finding.fit.upper or 1) < _NOT_FATIGUE]:
        yield (
            f"The lives of {listed(short)} are under a tenth of their rating. Look for a cause that rating life leaves "
            "out, or for loads that the gearbox file understates. Such a cause need not rank turbines as fatigue does."
        )


def _objections(parts: dict[str, Finding], common: Setting, own: Setting) -> Iterator[str]:
    if not common.counts_agree:
        yield f"No common factor fits: {_misfit(parts, common)}."
    if not own.counts_agree and not own.too_few:
        yield f"No factors of the parts' own fit: {_misfit(parts, own)}."
    if surging := [
        words
        for words, setting in (("common factor", common), ("factor of the parts' own", own))
        if setting.counts_agree and setting.foretells_a_surge
    ]:
        yield (
            f"No {' and no '.join(surging)} is offered: by the parts' steep life law, failures would now have to come "
            "far faster than on record, and too few have happened to bear that out. Try `failure_free = 0` in the "
            "`gearbox` table."
        )


def _misfit(parts: dict[str, Finding], setting: Setting) -> str:
    """The parts that failed most above, and most below, what a setting expects."""
    excess = {part: finding.failures - setting.expected_failures[part] for part, finding in parts.items()}
    worst = dict.fromkeys(choose(excess, key=excess.__getitem__) for choose in (max, min))
    counts = (f"{setting.expected_failures[part]:.1f} in {part}, which had {parts[part].failures}" for part in worst)
    doubt = ". Chance may explain that, and more failures will tell" if setting.counts_are_probable else ""
    return f"the best would expect {', and '.join(counts)}{doubt}"
