"""Getting the models into sasmodels scripts, SasView and the marketplace."""
