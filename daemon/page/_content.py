"""What the status page says of a park: all that an open page replaces when the results change."""

from collections.abc import Iterator, Sequence

from gearwatch.daemon import phrases
from gearwatch.daemon.page._html import now_us, templates, to_risk
from gearwatch.daemon.page.charts import Charts
from gearwatch.daemon.results import Status, TurbineResult, endless, longest_mission, worst_first
from gearwatch.daemon.wording import PRESET_CAVEAT, counted, percent


def page_content(
    status: Status | None, charts: Charts | None, notices: Sequence[str], *, charts_to_come: bool = False
) -> str:
    """The banners, the tables and the charts' numbers, as HTML. `notices` are troubles that come before all else."""
    template = templates().get_template("park.html")
    if status is None:
        return template.render(status=None, notices=notices)
    mission, ranked = longest_mission(status), worst_first(status)
    tracked = [(name, result) for name, result in ranked if result["reliability"] is not None]
    markers = [_marker(name, result, mission, status["confidence"]) for name, result in ranked]
    return template.render(
        status=status,
        notices=notices,
        mission=mission,
        ranked=ranked,
        tracked=[result for _, result in tracked],
        shortest=min(tracked, key=lambda item: endless(item[1]["rul_seconds"]), default=None),
        has_findings=any(result.get("findings") for _, result in ranked),
        to_risk=to_risk(status["confidence"]),
        stale=phrases.stale_turbines(status["turbines"], now_us()),
        losses=list(data_losses(status)),
        caveats=list(caveats(status)),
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
    """What all of a park's figures rest on."""
    if presets := sorted({result["preset"] for result in status["turbines"].values() if result["preset"]}):
        yield PRESET_CAVEAT.format(preset=", ".join(presets))


def _marker(name: str, result: TurbineResult, mission: str, confidence: float) -> dict[str, object]:
    """A turbine on the map, with the lines of its hover label."""
    risk, label = result["mission_risk"].get(mission), ["No usable data"]
    if result["reliability"] is not None:
        life = phrases.in_one(phrases.life_parts(result))
        label = [f"Fatigue risk in {mission}: {percent(risk)}", f"{life} {to_risk(confidence)}"]
    seen = [f"Finding: {mark}"] if (mark := phrases.finding_mark(result)) else []
    seen += [f"Its {signal} runs hot" for signal in phrases.heat_alarms(result)]
    place = {"latitude": result["latitude"], "longitude": result["longitude"]}
    return {"name": name, "risk": risk, "label": seen + label, "acute": bool(seen), **place}
