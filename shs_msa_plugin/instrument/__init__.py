"""What an instrument does to a curve, as matrices. It knows nothing of models or fits."""
