"""Runs procedures on a bench: steps, checks, journal and operators. It has no screen."""
