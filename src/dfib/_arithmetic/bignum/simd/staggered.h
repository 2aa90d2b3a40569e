/* radix4 for 16 registers. It computes what butterfly4 does, but the step that pairs parts 1 and 3
 * runs a turn of the loop apart from the other three: before them going forward, and after them
 * going back. That shortens the chain in each turn, and holds only two more values.
 */

typedef struct {
    vec low, high;
} two_parts;

INLINE two_parts split(vec x, vec a, factor w, prime p)
{
    const vec product = mul_mod(a, w, p);
    return (two_parts){x + product, x - product};
}

INLINE two_parts join(vec x, vec a, factor w, prime p)
{
    return (two_parts){x + a, mul_mod(x - a, w, p)};
}

INLINE two_parts split_odd(parts n, size_t i, twiddles w, prime p)
{
    two_parts odd = {load_part(n, 1, i), load_part(n, 3, i)};
    add_and_subtract(&odd.low, &odd.high, w.node, p);
    return odd;
}

INLINE void split_rest(two_parts odd, reduction when, parts n, size_t i, twiddles w, prime p)
{
    const vec first = reduce_if(when >= EAGER, load_part(n, 0, i), p);
    const two_parts even = split(first, load_part(n, 2, i), w.node, p);
    const two_parts left = split(even.low, odd.low, w.left, p);
    store_part(n, 0, i, left.low), store_part(n, 1, i, left.high);
    const two_parts right = split(even.high, odd.high, w.right, p);
    store_part(n, 2, i, right.low), store_part(n, 3, i, right.high);
}

/* Returns what is left for join_odd. */
INLINE two_parts join_rest(reduction when, parts n, size_t i, twiddles w, prime p)
{
    const two_parts left = join(load_part(n, 0, i), load_part(n, 1, i), w.left, p);
    const two_parts right = join(load_part(n, 2, i), load_part(n, 3, i), w.right, p);
    const two_parts even = join(left.low, right.low, w.node, p);
    store_part(n, 0, i, reduce_if(when >= EAGER, even.low, p)), store_part(n, 2, i, even.high);
    return (two_parts){left.high, right.high};
}

INLINE void join_odd(two_parts given, reduction when, parts n, size_t i, twiddles w, prime p)
{
    const two_parts odd = join(given.low, given.high, w.node, p);
    store_part(n, 1, i, reduce_if(when == THOROUGH, odd.low, p)), store_part(n, 3, i, odd.high);
}

INLINE two_parts begin_turn(direction way, reduction when, parts n, size_t i, twiddles w, prime p)
{
    return way == FORWARD ? split_odd(n, i, w, p) : join_rest(when, n, i, w, p);
}

INLINE void end_turn(direction way, two_parts held, reduction when, parts n, size_t i, twiddles w,
                     prime p)
{
    if (way == FORWARD)
        split_rest(held, when, n, i, w, p);
    else
        join_odd(held, when, n, i, w, p);
}

INLINE void radix4(direction way, reduction when, parts n, twiddles w, prime p)
{
    two_parts held = begin_turn(way, when, n, 0, w, p);
    ROLLED for (size_t i = LANES; i < n.length; i += LANES) {
        const two_parts next = begin_turn(way, when, n, i, w, p);
        end_turn(way, held, when, n, i - LANES, w, p);
        held = next;
    }
    end_turn(way, held, when, n, n.length - LANES, w, p);
}
