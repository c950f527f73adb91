"""Invented problems: the demo's bus line, and generated ones."""
