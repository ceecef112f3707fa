"""The sasmodels definitions, and what they are: particles, interactions and parameters."""
