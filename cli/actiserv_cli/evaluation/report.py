"""An evaluation as one page of HTML that needs no script and no network."""

import math
from typing import TextIO

from actiserv_cli.output.pages import template_named
from actiserv_learning.evaluation.run import Evaluation


def write_report(evaluation: Evaluation, stream: TextIO) -> None:
    shown = [s for s in evaluation.stages if s.stage in ("base", "retrained")]
    least_kept = min(point.accuracy or 1.0 for stage in shown for point in stage.coverage)
    stream.writelines(
        template_named("evaluation/templates/report.html").generate(
            evaluation=evaluation,
            shown=shown,
            answers=sorted({a for s in shown for row in s.confusion.values() for a in row}),
            wearer_floor=_floor(min(stage.worst_wearer_live for stage in shown)),
            coverage_floor=_floor(least_kept),
        )
    )


def _floor(lowest: float) -> float:
    """Where an axis that ends at 100% starts, so that its five steps are whole percents."""
    return min(math.floor(lowest * 20) / 20, 0.95)
