"""Bouts, stray parts, likeness and growth, on generated motion and on real wearers."""

from dataclasses import replace

import numpy as np
import pytest

from actiserv import Model
from actiserv_learning.audit import audit, without_suspects
from actiserv_learning.bouts import cut_into_bouts
from actiserv_learning.checks import decide
from actiserv_learning.dropped_labels import dropped_labels
from actiserv_learning.examples import Examples
from actiserv_learning.feedback import Feedback
from actiserv_learning.growing import Origin
from actiserv_learning.ladder import Ladder, Made
from actiserv_learning.likeness import alike_groups, best_fitting
from actiserv_learning.narrowing import narrowed
from actiserv_learning.population import train_candidate
from actiserv_learning.settings import Settings
from actiserv_learning.studies import read_examples
from actiserv_readers.study import read_study
from rig.generated import annotated, generated, trained_on
from rig.motion import motion
from rig.needs import shared


def test_bouts_are_cut_at_a_jump_and_at_a_gap_and_not_at_noise():
    points = np.array([[0.0], [0.2], [0.0], [5.0], [5.2], [5.0], [5.0]])
    assert cut_into_bouts(points, np.array([0] * 6 + [1]), 1.0).tolist() == [0, 0, 0, 1, 1, 1, 2]


def test_a_wait_before_a_walk_is_left_out_and_the_walk_is_kept():
    base = trained_on(generated(), "rules", max_features=20)
    own = annotated(np.concatenate([motion("sitting", 10), motion("walking", 50)]), "walking")
    (suspect,) = audit(own, base)
    kept_s = without_suspects(own, [suspect]).start_s
    assert (suspect.looks_like, suspect.spans[0][0]) == ("sitting", 0)
    assert 7 < kept_s.min() < 13
    assert kept_s.max() == own.start_s.max()
    assert audit(annotated(motion("rowing", 60), "walking"), base) == []


@pytest.mark.parametrize("seed", range(3))
def test_cleaning_keeps_the_labels_of_six_honest_wearers(seed):
    examples = read_examples(read_study(shared("faults/six_wearers.zip")), None)
    assert dropped_labels(examples, seed) == []


def test_a_set_that_loses_an_activity_is_found_out_and_the_others_are_as_they_were():
    origin = Origin.of(starter := Model.starter("accel"))
    kept = set(starter.activities) - {"running"}
    fewer = narrowed(starter, kept, origin.corpus, Settings(), np.random.default_rng(0))
    before, after = (
        np.array(m.activities)[decide(m, origin.corpus).window] for m in (starter, fewer)
    )
    assert (before == after)[before != "running"].mean() > 0.95
    assert "running" in origin.forgotten(fewer, starter)
    assert origin.forgotten(starter, starter) is None


@pytest.mark.parametrize(("running", "refused"), [(6, False), (20, True)])
def test_a_change_to_unsaid_wear_stops_a_release_unless_that_wear_is_brief(running, refused):
    starter, rng = Model.starter("accel"), np.random.default_rng(0)
    corpus = Origin.of(starter).corpus
    clear = corpus.take(decide(starter, corpus).window == corpus.labels(starter.activities))
    counts = dict.fromkeys(["walking", "still", "sitting", "other"], 30) | {"running": running}
    wear = Examples.concat(
        [clear.take(np.flatnonzero(clear.activity == name)[:n]) for name, n in counts.items()]
    )
    none, tapped = wear.take(slice(0)), wear.take(slice(5))
    feedback = Feedback(none, wear, tapped=tapped, worn=none, unsaid=wear, doubtful=none)
    ladder = Ladder(
        feedback, base=starter, parent=starter, current=starter, community=none, dropped=()
    )
    no_running = narrowed(starter, set(starter.activities) - {"running"}, corpus, Settings(), rng)
    outcome = ladder.climb("retrained", lambda _: Made(no_running), starter)
    assert ("too many answers" in outcome.reason) == refused


def test_wrists_and_thighs_get_sets_of_their_own_which_wear_alone_selects():
    study = read_study(shared("corpus/selfback.zip"), warn=print)
    entries = [
        replace(entry, wearer=f"{entry.wearer} {'wrist' if 'wrist' in entry.file else 'thigh'}")
        for entry in study.entries
        if entry.wearer in study.wearers[1:7]
    ]
    examples = read_examples(replace(study, entries=entries), "accel").take(slice(None, None, 4))
    newcomers, community = examples.wearers[:2], examples.of_wearers(examples.wearers[2:])
    groups = alike_groups(community)
    assert sorted([*{name[-5:] for name in group}] for group in groups) == [["thigh"], ["wrist"]]

    def train(wearers, *, alike):
        rng = np.random.default_rng(0)
        return train_candidate(community, frozenset(wearers), Settings(), rng, alike=alike).model

    base = train(community.wearers, alike=False)
    sets = {min(group)[-5:]: train(group, alike=True) for group in groups}
    for name in newcomers:
        wear = examples.of_wearers([name])
        wear = replace(wear, activity=np.full(len(wear), ""))
        assert (
            best_fitting(base, [*sets.values()], Examples.empty("accel"), wear) is sets[name[-5:]]
        )


def test_one_placement_makes_no_groups():
    study = read_study(shared("studies/hapt.zip"))
    first = [e for e in study.entries if e.visit == 1 and e.wearer in study.wearers[1:13]]
    assert alike_groups(read_examples(replace(study, entries=first), None)) == []
