"""Formulas as data, and the exact rewriting of them that comes before any large arithmetic."""
