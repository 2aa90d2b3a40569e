"""The digits of a value, and its formula as text."""
