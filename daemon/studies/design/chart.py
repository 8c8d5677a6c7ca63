"""A design study as a picture."""

from collections import defaultdict
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gearwatch.daemon.figures import PALETTE, figure_file
from gearwatch.daemon.studies.design.conditions import CONDITIONS, shown
from gearwatch.daemon.studies.design.study import Case, Study

_LINE_STYLES = ("-", "--", ":", "-.")
_MARKERS = "os^Dv"
_LEGEND_CHARACTERS, _HANDLE_CHARACTERS = 125, 10


def draw_study(study: Study, path: Path) -> None:
    """Reliability beside replacements: over the first swept condition, or else over the years."""
    with figure_file(path, (10, 4.8)) as figure:
        left, right = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
        (_over_condition if study.swept else _over_years)(study, left, right)
        left.set_ylim(0, 1.02)
        left.yaxis.set_major_formatter(PercentFormatter(1))
        right.set_ylim(bottom=0)
        longest = max(len(str(line.get_label())) for line in left.lines)
        columns = max(1, _LEGEND_CHARACTERS // (longest + _HANDLE_CHARACTERS))
        figure.legend(handles=left.lines, loc="outside lower center", ncols=columns)
        fixed = [
            f"{CONDITIONS[name].title}: {shown(value)}"
            for name, value in study.cases[0].conditions.items()
            if name not in study.swept
        ]
        figure.suptitle(". ".join([f"Method: {study.method}", f"Spectrum: {study.spectrum}", *fixed]), wrap=True)


def _over_years(study: Study, left: Axes, right: Axes) -> None:
    lines = [(case.label, case.system) for case in study.cases]
    if len(study.cases) == 1:
        lines += [(f"stage {name}", ageing) for name, ageing in study.cases[0].stages.items()]
    for number, (label, ageing) in enumerate(lines):
        width, style = (2.2, "-") if number < len(study.cases) else (1.3, _LINE_STYLES[1 + number % 3])
        left.plot(ageing.reliability, style, label=label, linewidth=width)
        right.plot(ageing.replacements, style, linewidth=width)
    for axes, title in ((left, "Reliability"), (right, "Expected replacements so far")):
        axes.set(title=title, xlabel="Years in service", xlim=(0, study.years))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def _over_condition(study: Study, left: Axes, right: Axes) -> None:
    along, *others = study.swept
    series: dict[tuple[str, str], list[Case]] = defaultdict(list)
    for case in study.cases:
        rest = (f"{name.replace('_', ' ')} {shown(case.conditions[name])}" for name in others)
        series[case.label, ", ".join(rest)].append(case)
    gearboxes, variants = (list(dict.fromkeys(names)) for names in zip(*series, strict=True))
    for (gearbox, variant), cases in series.items():
        if CONDITIONS[along].numeric:
            cases.sort(key=lambda case: case.conditions[along])
        values = [case.conditions[along] for case in cases]
        nth, label = variants.index(variant), f"{gearbox}, {variant}" if variant else gearbox
        colour = gearboxes.index(gearbox) if len(gearboxes) > 1 else nth
        style = f"C{colour % len(PALETTE)}{_MARKERS[nth % len(_MARKERS)]}{_LINE_STYLES[nth % len(_LINE_STYLES)]}"
        left.plot(values, [case.system.reliability[-1] for case in cases], style, label=label, clip_on=False)
        right.plot(values, [case.system.replacements[-1] for case in cases], style)
    left.set(title=f"Reliability after {study.years} years", xlabel=CONDITIONS[along].title)
    right.set(title=f"Expected replacements in {study.years} years", xlabel=CONDITIONS[along].title)
