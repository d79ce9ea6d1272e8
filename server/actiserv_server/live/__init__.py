"""Sensor Logger's HTTP Push as a live source, and the timeline that it leaves."""
