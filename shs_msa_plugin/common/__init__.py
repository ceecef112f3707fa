"""Helpers that know nothing of scattering."""
