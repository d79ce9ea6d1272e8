"""MbientLab's MetaWear boards, through the MetaBase app."""

from actiserv_readers.apps.app import App

APP = App("metawear", "MetaWear", names=r"\bepoch?ms\b.*\bxaxis", units="g", gyro_units="deg/s")
