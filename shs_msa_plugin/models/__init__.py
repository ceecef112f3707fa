"""The sasmodels definitions, and the catalogue of what they and their parameters mean.

Each definition becomes one self-contained file, so it imports nothing of ours.
"""
