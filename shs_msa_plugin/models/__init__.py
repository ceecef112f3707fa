"""The sasmodels definitions, and what they are: particles, interactions and parameters.

Each definition becomes one self-contained file, so it imports nothing of ours.
"""
