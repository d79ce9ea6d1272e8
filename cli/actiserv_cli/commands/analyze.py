"""`actiserv analyze`"""

from dataclasses import asdict

import click
import numpy as np
from rich.table import Column, Table
from threadpoolctl import threadpool_limits

from actiserv_cli.arguments.studies import open_study
from actiserv_cli.arguments.training import seed_option, sensors_option
from actiserv_cli.output.console import (
    Terminal,
    held_warnings,
    json_option,
    out,
    print_json,
    progress,
)
from actiserv_core.signal.grid import Profile
from actiserv_learning.analysis import Analysis, analyze, split
from actiserv_learning.contexts import merge_postures
from actiserv_learning.studies import read_examples

_PAIRS_SHOWN = 15
_LEAST_SHARE_SHOWN = 0.03


@click.command()
@click.argument("study")
@click.option(
    "--max-features",
    type=click.IntRange(min=1),
    default=20,
    show_default=True,
    help="How many features to select.",
)
@sensors_option
@seed_option
@json_option
@held_warnings()
def command(
    study: str, max_features: int, sensors: Profile | None, seed: int, as_json: bool
) -> None:
    """Show which of STUDY's activities are confused, which features matter, and its clusters.

    SVMs are fitted on two thirds of the wearers and tested on single windows of the others.
    """
    opened = open_study(study)
    with progress() as bars, threadpool_limits(1):
        examples = read_examples(opened, sensors, Terminal(bars))
        bars.add_task("Analysing", total=None)
        fit, test = split(merge_postures(examples))
        analysis = analyze(fit, test, max_features, np.random.default_rng(seed))
    unseen = sorted(set(test.wearers) - set(fit.wearers))
    if as_json:
        about = {"study": opened.name, "sensors": fit.sensors, "held_out_wearers": unseen}
        print_json(about | asdict(analysis))
        return
    held_out = f"{len(unseen)} of {len(examples.wearers)} wearers" if unseen else "blocks of time"
    out.print(f"{opened.name}, {fit.sensors}: tested on held-out {held_out}")
    for table in _pairs(analysis), _selection(analysis), _clusters(analysis):
        out.print("", table)


def _pairs(analysis: Analysis) -> Table:
    table = _table("Most confused pairs", _number("error"), _number("windows"), "activities")
    for pair in analysis.pairs[:_PAIRS_SHOWN]:
        table.add_row(f"{pair.error:.1%}", f"{pair.windows:,}", " / ".join(pair.activities))
    return table


def _selection(analysis: Analysis) -> Table:
    numbers = map(_number, ["features", "accuracy", "alone"])
    table = _table("Forward selection", *numbers, "feature added")
    for step in analysis.selection:
        table.add_row(str(step.count), f"{step.accuracy:.1%}", f"{step.alone:.1%}", step.feature)
    table.add_row(str(analysis.features), f"{analysis.accuracy_with_all:.1%}", "", "all of them")
    return table


def _clusters(analysis: Analysis) -> Table:
    purity = f"{analysis.activity_purity:.0%} by activity, {analysis.context_purity:.0%} by context"
    table = _table(f"k-means clusters: purity {purity}", _number("windows"), "activities")
    for cluster in analysis.clusters:
        size = sum(cluster.values())
        shares = [
            f"{name} {n / size:.0%}"
            for name, n in cluster.items()
            if n >= _LEAST_SHARE_SHOWN * size
        ]
        table.add_row(f"{size:,}", ", ".join(shares))
    return table


def _table(title: str, *columns: Column | str) -> Table:
    return Table(*columns, title=title, title_justify="left", box=None, min_width=len(title))


def _number(header: str) -> Column:
    return Column(header, justify="right")
