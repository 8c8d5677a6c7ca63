"""The failure modes that VDMA 23904 counts as relevant, and which of them a gearbox's figures leave out."""

from collections.abc import Collection, Iterable

GEAR_PITTING = "gear pitting"
GEAR_ROOT_BENDING = "gear root bending"
BEARING_FATIGUE = "bearing rolling contact fatigue"
SHAFT_FATIGUE = "shaft fatigue"

# After Strasser and Stemmjack's Figure 4. Class C has no bearing on reliability.
_MODES_BY_CLASS = {
    "A1": (GEAR_PITTING, GEAR_ROOT_BENDING, BEARING_FATIGUE, SHAFT_FATIGUE),
    "A2": (
        "gear flank fracture",
        "gear rim fracture",
        "bearing cage fracture",
        "bearing rim fracture",
        "bearing ring fracture",
        "bearing white etching cracks",
    ),
    "B": (
        "gear false brinelling",
        "gear hard-end contact",
        "gear scuffing",
        "gear tip fracture",
        "gear abrasive wear",
        "gear micropitting",
        "bearing fretting corrosion",
        "bearing smearing",
        "bearing false brinelling",
        "bearing abrasive wear",
        "bearing thermal runaway",
        "bearing thermal fracture",
        "bearing micropitting",
        "bearing ring creep",
        "shaft overload fracture",
        "shaft loosening",
    ),
}
CLASS_OF_MODE = {mode: element_class for element_class, modes in _MODES_BY_CLASS.items() for mode in modes}


def entry(name: str, element_class: str) -> str:
    """How `not_covered` lists a failure mode or an element."""
    return f"{name} ({element_class})"


def modes_left_out(covered: Collection[str]) -> list[str]:
    """The modes that no element covers, each with its class."""
    return [entry(mode, element_class) for mode, element_class in CLASS_OF_MODE.items() if mode not in covered]


def not_covered_text(entries: Iterable[str]) -> str:
    """The gearbox's own elements among the entries, and then the modes by class."""
    listed, all_modes = dict.fromkeys(entries), modes_left_out(())
    own = "".join(f"{name}, " for name in listed if name not in all_modes)
    sentences = [f"Not covered: {own}misalignment, loads other than torque, and these modes of VDMA 23904."]
    for element_class, modes in _MODES_BY_CLASS.items():
        if left_out := [mode for mode in modes if entry(mode, element_class) in listed]:
            sentences.append(f"Class {element_class}: {', '.join(left_out)}.")
    return " ".join(sentences)
