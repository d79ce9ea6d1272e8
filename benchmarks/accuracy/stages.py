"""What `actiserv evaluate` reports, with the base as the whole population."""

from actiserv_learning.evaluation.figures import summarise
from actiserv_learning.evaluation.protocol import try_wearer
from benchmarks.accuracy.folds import Fold


def measure(folds: list[Fold]) -> dict[str, float | str]:
    trials = (
        trial
        for fold in folds
        for wearer in fold.held_out
        for trial in try_wearer(fold.trained, wearer, fold.rng())
    )
    stages = [stage for stage in summarise(trials) if not stage.title.startswith("selected")]
    base, last = stages[0], stages[-1]
    rows: dict[str, float | str] = {stage.title: 100 * stage.live for stage in stages}
    for title, key in {
        "window accuracy": "window",
        "macro-F1": "macro_f1",
        "worst wearer": "worst_wearer_live",
        "calibration error": "calibration_error",
    }.items():
        rows[title] = f"{100 * getattr(base, key):.1f} → {100 * getattr(last, key):.1f}"
    worse = sum(stage.made_worse for stage in stages)
    much_worse = sum(stage.made_worse_by_a_point for stage in stages)
    rows["releases"] = str(sum(stage.released for stage in stages))
    rows["that made a wearer worse (by over a point)"] = f"{worse} ({much_worse})"
    rows["largest model, KiB"] = max(stage.model_bytes for stage in stages) / 1024
    return rows
