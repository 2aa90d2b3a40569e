"""A function's values along a range: a jump to the start, and then steps by a recurrence."""
