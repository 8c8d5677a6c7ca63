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


def modes_left_out(covered: Collection[str]) -> list[str]:
    """The modes that no element covers, each with its class."""
    return [f"{mode} ({element_class})" for mode, element_class in CLASS_OF_MODE.items() if mode not in covered]


def not_covered_text(entries: Iterable[str]) -> str:
    """Entries of `modes_left_out` as sentences, by class."""
    by_class: dict[str, list[str]] = {}
    for entry in dict.fromkeys(entries):
        mode, _, element_class = entry.removesuffix(")").rpartition(" (")
        by_class.setdefault(element_class, []).append(mode)
    classes = [f"Class {element_class}: {', '.join(modes)}." for element_class, modes in sorted(by_class.items())]
    return " ".join(["Not covered: misalignment, loads other than torque, and these modes of VDMA 23904.", *classes])
