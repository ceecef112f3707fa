"""From a measurement to a result, with no printing, plots or files."""
