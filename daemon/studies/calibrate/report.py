"""A calibration as JSON, as tables and as a chart."""

import json
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console

from gearwatch.daemon.studies.calibrate.study import ENOUGH_FAILURES, Calibration, Finding
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.wording import counted

_ALL = "all parts"


def as_json(result: Calibration) -> dict[str, object]:
    """A factor, or an upper bound, that the data does not give is None."""
    gearboxes = {
        name: _finding_json(whole)
        | {"setting": _whole_setting(whole), "component_setting": _parts_setting(parts)}
        | {"components": {part: _finding_json(finding) for part, finding in parts.items()}}
        for name, (whole, parts) in result.gearboxes.items()
    }
    return {"confidence": result.confidence, "gearboxes": gearboxes, "notes": result.notes}


def print_tables(result: Calibration, console: Console) -> None:
    """For each gearbox type, the findings and what to do with them."""
    interval = f"{100 * result.confidence:g} % interval"
    for name, (whole, parts) in result.gearboxes.items():
        console.print(f"Life factors for {name}", style="bold")
        rows = (_row(part, finding) for part, finding in {_ALL: whole, **parts}.items())
        console.print(
            text_table(["Part"], ["Failures", "Expected on\nrating life", "Life\nfactor", interval], rows), ""
        )
        for text in _advice(whole, parts):
            console.print(text if text.startswith(" ") else paragraph(text, console.width), soft_wrap=True)
    for note in result.notes:
        console.print(paragraph(note, console.width))


def draw(result: Calibration, path: Path) -> None:
    """Each factor with its interval, or its lower bound."""
    from gearwatch.daemon.figures import PALETTE, figure_file, plain_log_ticks

    findings = [
        (f"{name}: {part}", finding.fit)
        for name, (whole, parts) in result.gearboxes.items()
        for part, finding in {_ALL: whole, **parts}.items()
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
    }


def _row(part: str, finding: Finding) -> list[str]:
    factor, lower, upper = finding.fit
    figures = ["-", f"at least {lower:.3g}"] if factor is None else [f"{factor:.3g}", f"{lower:.3g} to {upper:.3g}"]
    return [part, str(finding.failures), f"{finding.expected_failures:.3f}", *figures]


def _whole_setting(whole: Finding) -> str | None:
    return f"life_factor = {whole.fit.factor:.3g}" if whole.fit.factor else None


def _parts_setting(parts: dict[str, Finding]) -> str | None:
    factors = [
        f"{json.dumps(part, ensure_ascii=False)} = {f.fit.factor:.3g}" for part, f in parts.items() if f.fit.factor
    ]
    return f"life_factors = {{ {', '.join(factors)} }}" if factors else None


def _advice(whole: Finding, parts: dict[str, Finding]) -> Iterator[str]:
    if not whole.failures:
        yield (
            f"With no failure the data are too few for a factor. They show only that lives are at least "
            f"{whole.fit.lower:.3g} times the rating lives. Record a failure as an [[event]] with `failed`."
        )
        return
    if whole.too_few:
        yield (
            f"The data are too few: {counted(whole.failures, 'failure')}, where a factor needs {ENOUGH_FAILURES} or "
            "more. Go by the interval."
        )
    elif few := [part for part, finding in parts.items() if finding.failures and finding.too_few]:
        yield f"The data are too few for a factor of their own for {', '.join(few)}."
    yield "To apply a factor, put one of these into the `gearbox` table of park.toml, in place of any that it has:"
    yield f"  {_whole_setting(whole)}"
    yield f"  {_parts_setting(parts)}"
