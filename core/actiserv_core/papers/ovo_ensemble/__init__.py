"""Bouchut, Appiah, Lotfi and Dickinson: Ensemble One-vs-One SVM Classifier for Smartphone
Accelerometer Activity Recognition.
"""
