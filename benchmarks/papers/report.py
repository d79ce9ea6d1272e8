"""The experiments of Geis, Srinivas and Talreja, whose own split is the official one."""

from collections.abc import Iterator

from actiserv_learning.analysis import analyze
from actiserv_learning.examples import Examples
from actiserv_learning.papers.layered_svm import SELECTED_FEATURES, LayeredSvmFamily
from actiserv_learning.papers.markov_svm import MarkovSvmFamily
from actiserv_learning.papers.plurality import PluralityFamily
from benchmarks.page import Table
from benchmarks.papers.hapt import labelled, official

_COUNTS = (1, 2, 3, 5, 10, 15, 20, 30)
_PAIRS_SHOWN = 5


def tables(hapt: Examples) -> Iterator[Table]:
    split, plain = official(hapt), MarkovSvmFamily("heaviside", "voting")
    models = {
        f"multiclass SVM, {SELECTED_FEATURES} selected features": (plain, SELECTED_FEATURES),
        "multiclass SVM, all features": (plain, None),
        "`layered-svm`": (LayeredSvmFamily(), None),
        "`plurality`": (PluralityFamily(), None),
    }
    rows = []
    for name, (family, most) in models.items():
        model = split.train(family, most)
        rows.append([name, split.accuracy(model).window, len(model.to_bytes()) / 1000])
    yield Table("report", ["classifier", "window", "size, KB"], rows)

    study = analyze(split.fit, labelled(split.test), max(_COUNTS), split.rng())
    worst, others = study.pairs[:_PAIRS_SHOWN], study.pairs[_PAIRS_SHOWN:]
    rows = [[" / ".join(pair.activities), 100 * pair.error] for pair in worst]
    rows.append([f"the worst of the other {len(others)}", 100 * others[0].error])
    yield Table("pairs", ["pair", "error"], rows)
    curve = [100 * study.selection[count - 1].accuracy for count in _COUNTS]
    columns = ["features", *map(str, _COUNTS), f"all {study.features}"]
    yield Table("selection", columns, [["window", *curve, 100 * study.accuracy_with_all]])
    purities = [["purity", 100 * study.activity_purity, 100 * study.context_purity]]
    yield Table("clusters", ["six k-means clusters", "by activity", "by context"], purities)
