"""A result or a state as text, plots and files."""
