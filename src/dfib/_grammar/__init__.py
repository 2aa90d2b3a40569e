"""One grammar for numbers, definitions and statements. No text is ever given to `eval`."""
