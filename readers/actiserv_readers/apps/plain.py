"""Tables that no app is known for: this project's own, and any other."""

from actiserv_readers.apps.app import App

STUDY = App("study", "the study format", names=r"\bax ay az\b.*\btimes\b")
TABLE = App("table", "a plain table", gravity=None, units=None, gyro_units=None, sign=None)
