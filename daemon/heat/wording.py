"""A turbine's heat as people read it, the same in the terminal and on the page."""

from gearwatch.daemon.results import Heat, HeatSignal
from gearwatch.daemon.wording import rough_time, short_time


def heat_in_words(heat: Heat) -> str:
    """Each temperature against normal, or why it is not judged, and what an alarm has cost. Empty without any."""
    oil, bearing = heat["oil"], heat["bearing"]
    judged = [_state(name, signal) for name, signal in (("oil", oil), ("bearing", bearing)) if signal]
    sentences = [f"Its {', and its '.join(judged)}."] if judged else []
    if oil and oil["alarm"]:
        sentences += [_cost(heat), "Check the oil cooler, its fan and thermostat, the filter and the oil level."]
    elif bearing and bearing["alarm"]:
        sentences.append("Check that bearing's oil supply and its sensor, and look at its vibration.")
    return " ".join([*sentences, *dict.fromkeys(heat["reasons"].values())])


def _state(name: str, signal: HeatSignal) -> str:
    excess_k = round(signal["excess_k"], 1)
    distance = f"{abs(excess_k):.1f} K {'above' if excess_k > 0 else 'below'}" if excess_k else "at"
    alarm = f", in alarm since {short_time(signal['since'], date_only=True)}" if signal["alarm"] else ""
    return f"{name} runs {distance} normal{alarm}"


def _cost(heat: Heat) -> str:
    factor, lost_s = heat["damage_factor"], heat["life_lost_seconds"]
    if factor is None or lost_s is None:
        return (
            "The heat has no price, because no bearing in the gearbox's description depends on the oil's temperature."
        )
    since = short_time(heat.get("heat_began"), date_only=True)
    cost = (
        f"Since {since} the heat has raised the damage of {heat.get('priced_component', 'its bearings')} by a factor "
        f"of {factor:.2f}, and used {rough_time(max(lost_s, 0.0))} of its life"
    )
    if (shortening_s := heat.get("rul_shortening_seconds")) and shortening_s > 0:
        shorter = rough_time(shortening_s)
        cost += f"; the gearbox's remaining life, whose forecast learns from the hot days too, is {shorter} shorter"
    return f"{cost}."
