/* A number's residue modulo the prime of check.h, in integer arithmetic and on all threads. */
#include "check.h"
#include "internal.h"

__extension__ typedef __int128 int128;

typedef struct {
    const big_context *context;
    big_number x;
    const uint64_t *limbs; /* in place of x's digits, unless NULL */
    int64_t *residues;     /* of the chunks, of either sign */
} reducing;

static int128 folded(int128 x) { return (x & ((INT64_C(1) << 61) - 1)) + (x >> 61) * 31; }
static int64_t reduced(int128 x) { return (int64_t)folded(folded(x)) % (int64_t)BIG_CHECK_PRIME; }

static void residue_task(const void *job, size_t chunk, unsigned thread)
{
    const reducing *r = job;
    const int64_t *powers = r->context->check_powers;
    (void)thread;
    span s = chunk_span(chunk, r->x.size);
    if (r->limbs != NULL) {
        r->residues[chunk] = (int64_t)big_check_limbs(0, r->limbs + s.begin, s.end - s.begin);
        return;
    }
    int64_t residue = 0, scale = 1; /* upwards, since that is how memory is best read */
    for (; s.begin < s.end; s.begin += CHECK_GROUP) {
        const double *digits = r->x.digits + s.begin;
        int128 sum = 0;
        for (size_t i = 0, count = min_size(s.end - s.begin, CHECK_GROUP); i < count; i++)
            sum += (int128)(int64_t)digits[i] * powers[i];
        residue = reduced(residue + (int128)reduced(sum) * scale);
        scale = reduced((int128)scale * powers[CHECK_GROUP]);
    }
    r->residues[chunk] = residue;
}

static big_status find_residue(big_context *context, reducing job, int64_t base, uint64_t *residue)
{
    size_t chunks = ceil_div(job.x.size, CHUNK_LENGTH);
    job.residues = big_allocate(chunks * sizeof *job.residues);
    if (job.residues == NULL)
        return BIG_NO_MEMORY;
    big_status status = big_team_run(context->team, residue_task, &job, chunks, job.x.size);

    _Static_assert((CHUNK_LENGTH & (CHUNK_LENGTH - 1)) == 0, "B^CHUNK_LENGTH comes by squaring");
    for (size_t exponent = 1; chunks > 1 && exponent < CHUNK_LENGTH; exponent *= 2)
        base = reduced((int128)base * base);
    int64_t total = 0;
    while (status == BIG_OK && chunks-- > 0)
        total = reduced((int128)total * base + job.residues[chunks]);
    *residue = (uint64_t)total + (total < 0 ? BIG_CHECK_PRIME : 0);
    big_free(job.residues);
    return status;
}

big_status big_residue(big_context *context, big_number x, uint64_t *residue)
{
    int64_t *powers = context->check_powers;
    if (powers[0] == 0) {
        powers[0] = 1;
        for (size_t i = 0; i < CHECK_GROUP; i++)
            powers[i + 1] = reduced((int128)powers[i] * context->base);
    }
    return find_residue(context, (reducing){context, x, NULL, NULL}, context->base, residue);
}

big_status big_limbs_residue(big_context *context, const uint64_t *limbs, size_t count,
                             uint64_t *residue)
{
    reducing job = {context, {NULL, count}, limbs, NULL};
    return find_residue(context, job, reduced((int128)1 << 64), residue);
}
