"""From files to saved reports: what `fit` and the fit command share."""
