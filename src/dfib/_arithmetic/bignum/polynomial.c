/* Sums of products of polynomials whose coefficients are residues modulo a word.
 *
 * A short residue is one digit, so a polynomial is a number as it stands, and its products need no
 * carries. A longer one is two digits in base 2^32, and a third that leaves room for their product:
 *
 *     one place each:     | a0 | a1 | a2 | ...
 *     three places each:  | low0 high0 0 | low1 high1 0 | ...
 *
 * A modulus such as 998244353 has roots of unity of its own, and takes the place of both primes.
 */
#include <string.h>

#include "../word.h"
#include "internal.h"

__extension__ typedef __int128 int128;

enum { HALF_BITS = 32, LONG_PLACES = 3, TASK_LENGTH = 1024 /* coefficients */ };

typedef struct {
    const big_kernel *kernel;
    word_modulus modulus;
    size_t places;                                /* for each coefficient */
    int64_t of_r[LONG_PLACES], of_t[LONG_PLACES]; /* 2^(32 k) and p0 2^(32 k), centred */
    const big_words *inputs;
    const big_product_sum *sums;
    size_t tasks_each; /* of the inputs, or of the sums */
    big_number numbers[BIG_MAX_FACTORS];
    convolution result;
} polynomial_job;

static span task_span(size_t task, size_t count)
{
    return (span){min_size(task * TASK_LENGTH, count), min_size((task + 1) * TASK_LENGTH, count)};
}

static void load_task(const void *argument, size_t task, unsigned thread)
{
    const polynomial_job *job = argument;
    (void)thread;
    const big_words x = job->inputs[task / job->tasks_each];
    const span s = task_span(task % job->tasks_each, x.count);
    const uint64_t m = job->modulus.value;
    double *digits = job->numbers[task / job->tasks_each].digits;
    if (job->places == 1) {
        job->kernel->words_as_digits(digits, x, m, s);
        return;
    }
    for (size_t i = s.begin; i < s.end; i++) {
        int64_t a = word_centred(x.at[i * x.step], m), low = (int32_t)(uint32_t)a;
        digits[LONG_PLACES * i] = (double)low;
        digits[LONG_PLACES * i + 1] = (double)((a >> HALF_BITS) + (low < 0));
        digits[LONG_PLACES * i + 2] = 0;
    }
}

/* From three places, each r + p0 t. The six multiples come to under m 2^48, either way. */
static uint64_t long_residue(const double *r, const double *t, const polynomial_job *job)
{
    int128 total = (int128)job->modulus.value << 48;
    for (size_t k = 0; k < LONG_PLACES; k++)
        total += (int128)(int64_t)r[k] * job->of_r[k] + (int128)(int64_t)t[k] * job->of_t[k];
    return word_reduce((uint64_t)(total >> 64), (uint64_t)total, job->modulus);
}

static void set_place_values(polynomial_job *job)
{
    const word_modulus m = job->modulus;
    uint64_t place = 1, base = word_reduce(0, UINT64_C(1) << HALF_BITS, m);
    for (size_t k = 0; k < LONG_PLACES; k++, place = word_mul(place, base, m)) {
        job->of_r[k] = word_centred(place, m.value);
        job->of_t[k] = word_centred(word_mul(place, word_reduce(0, PRIME_0, m), m), m.value);
    }
}

static void store_task(const void *argument, size_t task, unsigned thread)
{
    const polynomial_job *job = argument;
    (void)thread;
    const size_t which = task / job->tasks_each, places = job->places;
    const big_product_sum *sum = &job->sums[which];
    const span s = task_span(task % job->tasks_each, sum->length);
    if (s.begin == s.end)
        return;
    const size_t first = (sum->first + s.begin) * places, skipped = first % MAX_LANES;
    const span covered = {first - skipped, (sum->first + s.end) * places};
    recombination source = job->result.shared;
    source.residues[0][0] = job->result.residues[which][0];
    source.residues[0][1] = job->result.residues[which][1];

    const uint64_t m = job->modulus.value;
    if (places == 1 && (first | covered.end) % MAX_LANES == 0) {
        job->kernel->coefficients_modulo(&source, covered, m, sum->out + s.begin);
        return;
    }
    enum { ROOM = LONG_PLACES * TASK_LENGTH + 2 * MAX_LANES };
    if (places == 1) {
        uint64_t residues[ROOM];
        job->kernel->coefficients_modulo(&source, covered, m, residues);
        memcpy(sum->out + s.begin, residues + skipped, (s.end - s.begin) * sizeof *residues);
        return;
    }
    double r[ROOM], t[ROOM];
    job->kernel->coefficients(&source, covered, r, t);
    for (size_t i = s.begin, place = skipped; i < s.end; i++, place += LONG_PLACES)
        sum->out[i] = long_residue(r + place, t + place, job);
}

typedef struct {
    size_t length;   /* the most coefficients that a sum has or is asked for */
    size_t period;   /* modulo x^period - 1, or any higher power, those asked for are unchanged */
    size_t summands; /* the most products in any of them */
} extent;

static extent extent_of(const big_words *inputs, size_t input_count, const big_product_sum *sums,
                        size_t count)
{
    extent most = {1, 1, 0};
    for (size_t i = 0; i < input_count; i++)
        most.period = max_size(most.period, inputs[i].count);
    for (const big_product_sum *sum = sums; sum < sums + count; sum++) {
        size_t summands = 0;
        for (const big_summand *each = sum->summands; each < sum->summands + sum->count; each++) {
            size_t left = inputs[each->left].count, right = inputs[each->right].count;
            size_t length = max_size(left + right + each->shifted, 1) - 1;
            most.length = max_size(most.length, length);
            most.period = max_size(most.period, length - min_size(length, sum->first));
            summands += min_size(left, right);
        }
        most.period = max_size(most.period, sum->first + sum->length);
        most.summands = max_size(most.summands, summands);
    }
    most.length = max_size(most.length, most.period);
    return most;
}

/* A whole transform of 2^k places, which is the plan for 2^k - 1 digits, works modulo x^(2^k) - 1. */
static size_t size_for(extent most, size_t places)
{
    size_t whole = MIN_ROW_LENGTH;
    while (whole < places * most.period)
        whole *= 2;
    return min_size(places * most.length, whole - 1);
}

/* Leaves `found` NULL unless the modulus has the roots for products of this length. */
static big_status find_own_field(big_context *context, uint64_t modulus, size_t length,
                                 const field **found)
{
    if (!ntt_has_roots_for(modulus, length))
        return BIG_OK;
    context->own_length += length;
    if (context->own_modulus != modulus && context->own_length >= OWN_FIELD_LENGTH) {
        big_free(context->own_field);
        context->own_field = big_allocate(sizeof(field));
        if (context->own_field == NULL)
            return BIG_NO_MEMORY;
        if (!ntt_fill_field(context->own_field, modulus))
            big_free(context->own_field), context->own_field = NULL;
        context->own_modulus = modulus;
    }
    *found = context->own_modulus == modulus ? context->own_field : NULL;
    return BIG_OK;
}

big_status big_polynomial_sums(big_context *context, uint64_t modulus, const big_words *inputs,
                               size_t input_count, const big_product_sum *sums, size_t count)
{
    if (input_count > BIG_MAX_FACTORS || count > BIG_MAX_PRODUCT_SUMS)
        return BIG_OUT_OF_RANGE;
    const extent most = extent_of(inputs, input_count, sums, count);
    const field *own_field = NULL;
    TRY(find_own_field(context, modulus, most.length, &own_field));
    const bool is_short = own_field != NULL || (modulus >> MAX_BITS == 0 &&
                                                most.summands <= ntt_most_summands(modulus / 2));
    if (!is_short && 2 * most.summands > ntt_most_summands(UINT64_C(1) << (HALF_BITS - 1)))
        return BIG_OUT_OF_RANGE;

    polynomial_job job;
    job.kernel = context->kernel, job.modulus = word_prepare(modulus);
    job.places = is_short ? 1 : LONG_PLACES, job.inputs = inputs, job.sums = sums;
    if (!is_short)
        set_place_values(&job);
    size_t digits = 0, longest = 1;
    for (size_t i = 0; i < input_count; i++) {
        digits += round_up(job.places * inputs[i].count, MAX_LANES);
        longest = max_size(longest, inputs[i].count);
    }
    TRY(big_grow(context, &context->operands, digits + MAX_LANES));
    double *next = context->operands.values;
    for (size_t i = 0; i < input_count; i++) {
        job.numbers[i] = (big_number){next, job.places * inputs[i].count};
        next += round_up(job.numbers[i].size, MAX_LANES);
    }
    job.tasks_each = ceil_div(longest, TASK_LENGTH);
    TRY(big_team_run(context->team, load_task, &job, input_count * job.tasks_each, digits));

    pointwise step = {SUM_PRODUCTS, input_count, count, .products = sums, .shift = job.places,
                      .own_field = own_field};
    TRY(ntt_convolve(context, &job.result, job.numbers, step, size_for(most, job.places), NULL));

    longest = 1;
    for (size_t i = 0; i < count; i++)
        longest = max_size(longest, sums[i].length);
    job.tasks_each = ceil_div(longest, TASK_LENGTH);
    return big_team_run(context->team, store_task, &job, count * job.tasks_each,
                        2 * count * job.places * longest);
}
