"""A turbine's heat as people read it, the same in the terminal and on the page."""

from gearwatch.daemon.phrases import heat_advice, heat_state
from gearwatch.daemon.results import Heat
from gearwatch.daemon.wording import rough_time, short_time


def heat_in_words(heat: Heat) -> str:
    """Each temperature against normal, or why it is not judged, and what an alarm has cost. Empty without any."""
    state, advice = heat_state(heat), heat_advice(heat)
    sentences = [state and f"I{state[1:]}.", heat_cost(heat), advice and f"{advice}."]
    return " ".join(filter(None, [*sentences, *dict.fromkeys(heat["reasons"].values())]))


def heat_cost(heat: Heat) -> str:
    """What an oil alarm has cost in life. Empty without one."""
    if not (heat["oil"] and heat["oil"]["alarm"]):
        return ""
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
