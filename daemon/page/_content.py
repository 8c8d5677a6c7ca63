"""What the status page says of a park: all that an open page replaces when the results change."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gearwatch.daemon import phrases
from gearwatch.daemon.gearbox.direct_drive import NO_GEARBOX
from gearwatch.daemon.page._html import now_us, templates, to_risk
from gearwatch.daemon.page.charts import Charts
from gearwatch.daemon.prognosis.caveats import ASSUMED_CAVEAT
from gearwatch.daemon.results import Status, TurbineResult, endless, longest_mission, worst_first
from gearwatch.daemon.wording import counted, listed, percent


def page_content(
    status: Status | None, charts: Charts | None, notices: Sequence[str], *, charts_to_come: bool = False
) -> str:
    """The banners, the tables and the charts' numbers, as HTML. `notices` are troubles that come before all else."""
    template = templates().get_template("park.html")
    if status is None:
        return template.render(status=None, notices=notices)
    mission, ranked = longest_mission(status), worst_first(status)
    tracked = [(name, result) for name, result in ranked if result["reliability"] is not None]
    geared = [(name, result) for name, result in ranked if not is_direct_drive(result)]
    markers = [_marker(name, result, mission, status["confidence"]) for name, result in ranked]
    return template.render(
        status=status,
        notices=notices,
        mission=mission,
        ranked=ranked,
        tracked=[result for _, result in tracked],
        shortest=min(tracked, key=lambda item: endless(item[1]["rul_seconds"]), default=None),
        least_covered=min(geared, key=lambda item: item[1]["coverage"], default=None),
        has_findings=any(result.get("findings") for _, result in ranked),
        to_risk=to_risk(status["confidence"]),
        stale=phrases.stale_turbines(status["turbines"], now_us()),
        losses=list(data_losses(status)),
        caveats=list(caveats(status)),
        checks=list(turbine_warnings(status)),
        is_direct_drive=is_direct_drive,
        no_life=_no_life,
        charts=charts,
        charts_to_come=charts_to_come,
        figures=charts and charts | {"ranked": markers},
    )


def data_losses(status: Status) -> Iterator[str]:
    """The counts of the files and sources whose data is not coming in, such as "2 refused files"."""
    counts = {
        "refused file": status["files"]["refused"],
        "failing source": sum(bool(source["problem"]) for source in status["sources"]),
    }
    return (counted(count, noun) for noun, count in counts.items() if count)


def caveats(status: Status) -> Iterator[str]:
    """What the figures rest on: assumed parts, and life factors. Each names its turbines, unless it holds for all."""
    tracked = {name: result for name, result in status["turbines"].items() if result["reliability"] is not None}
    shares = [share for result in tracked.values() if 0 < (share := _assumed_share(result)) < 1]
    span = " to ".join(dict.fromkeys(phrases.share(end(shares, default=0)) for end in (min, max)))
    partly = f"{span} of the fatigue risk rests on assumed parts, and is no forecast of a particular gearbox."
    turbines = defaultdict(list)
    for name, result in tracked.items():
        if share := _assumed_share(result):
            turbines[ASSUMED_CAVEAT if share == 1 else partly].append(name)
        for note in result["notes"]:
            if note.startswith(phrases.LIFE_FACTOR):
                turbines[note].append(name)
    for text, names in turbines.items():
        yield text if len(names) == len(tracked) else f"{listed(names)}: {text}"


def turbine_warnings(status: Status) -> Iterator[str]:
    """Each of the turbines' warnings once, after the names of those that have it."""
    turbines = defaultdict(list)
    for name, result in status["turbines"].items():
        for warning in result["warnings"]:
            turbines[warning].append(name)
    return (f"{listed(names, most=14)}: {warning}" for warning, names in turbines.items())


def is_direct_drive(result: TurbineResult) -> bool:
    """Whether a turbine has no figures because it has no gearbox."""
    return NO_GEARBOX in result["warnings"]


def _assumed_share(result: TurbineResult) -> float:
    """The share of a turbine's risk that rests on assumed parts. In a release's stored results, a preset means all."""
    return round(result.get("assumed_risk_share", bool(result["preset"])), 9)


def _no_life(result: TurbineResult) -> str:
    """What stands in place of the life of a turbine without figures."""
    return "no gearbox: a direct drive" if is_direct_drive(result) else "no usable data"


def _marker(name: str, result: TurbineResult, mission: str, confidence: float) -> dict[str, object]:
    """A turbine on the map, with the lines of its hover label."""
    risk, label = result["mission_risk"].get(mission), [_no_life(result).capitalize()]
    if result["reliability"] is not None:
        life = phrases.in_one(phrases.life_parts(result))
        label = [f"Fatigue risk in {mission}: {percent(risk)}", f"{life} {to_risk(confidence)}"]
    seen = [f"Finding: {mark}"] if (mark := phrases.finding_mark(result)) else []
    seen += [f"Its {signal} runs hot" for signal in phrases.heat_alarms(result)]
    place = {"latitude": result["latitude"], "longitude": result["longitude"]}
    return {"name": name, "risk": risk, "label": seen + label, "acute": bool(seen), **place}
