"""From a data file to a report: sasdata reads, sasmodels smears and bumps fits."""
