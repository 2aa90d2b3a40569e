"""Integers: the binding to GMP, machine words, residues, and the transform kernel."""
