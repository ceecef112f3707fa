"""The sasmodels definitions. Each becomes one self-contained file, so none imports another."""
