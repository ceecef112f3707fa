"""From a file to a measurement. It knows nothing of models or fits."""
