import numpy as np
import pytest

from actiserv_cli.arguments.studies import open_study


def test_shoulder_is_the_published_study_in_the_products_units():
    study = open_study("shoulder")
    recordings = [study.load(entry) for entry in study.entries]
    acceleration = np.concatenate([recording.samples[:, :3] for recording in recordings])

    assert len(study.wearers) == 10
    assert len({span.activity for entry in study.entries for span in entry.spans}) == 7
    assert {entry.visit for entry in study.entries} == {1, 2}
    assert sum(each.duration_s for each in recordings) / 60 == pytest.approx(81, abs=1)
    assert np.median(np.linalg.norm(acceleration, axis=1)) == pytest.approx(10, abs=1)
