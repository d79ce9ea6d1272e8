"""Trains the hardware-friendly SVM."""
