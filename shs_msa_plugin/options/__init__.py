"""The options of a fit, each defined once, for the command and for `fit` alike."""
