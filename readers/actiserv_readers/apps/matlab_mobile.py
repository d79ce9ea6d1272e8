"""MATLAB Mobile's timetables, written as CSV."""

from actiserv_readers.apps.app import App

APP = App(
    "matlab_mobile",
    "MATLAB Mobile",
    names=r"\b(acceleration|angularvelocity)timestamp\b.*\bx y z\b",
)
