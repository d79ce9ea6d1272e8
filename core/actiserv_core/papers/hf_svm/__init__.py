"""Anguita, Ghio, Oneto, Parra and Reyes-Ortiz: Human Activity Recognition on Smartphones using
a Multiclass Hardware-Friendly Support Vector Machine. Everything here is in integers.
"""
