"""Days: their agreement with scikit-digital-health, their size, and a study of 1,000 wearers."""
