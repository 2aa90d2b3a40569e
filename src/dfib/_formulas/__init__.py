"""Formulas in variables: the sequences that they define, and proofs of statements about them."""
