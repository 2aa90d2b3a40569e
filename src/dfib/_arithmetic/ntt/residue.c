/* A number's residue modulo the prime of check.h, in integer arithmetic and on all threads. */
#include "check.h"
#include "internal.h"

enum { GROUP_LENGTH = 128 }; /* digits that go in with one division */

__extension__ typedef __int128 int128;

typedef struct {
    ntt_number x;
    int64_t powers[GROUP_LENGTH + 1]; /* of the base */
    int64_t *residues;                /* of the chunks, of either sign */
} reducing;

static int64_t reduced(int128 x) { return (int64_t)(x % (int64_t)NTT_CHECK_PRIME); }

static void residue_task(const void *job, size_t chunk, unsigned thread)
{
    const reducing *r = job;
    (void)thread;
    span s = chunk_span(chunk, r->x.size);
    int64_t residue = 0;
    while (s.end > s.begin) {
        size_t count = min_size(s.end - s.begin, GROUP_LENGTH);
        s.end -= count;
        int128 sum = (int128)residue * r->powers[count];
        for (size_t i = 0; i < count; i++)
            sum += (int128)(int64_t)r->x.digits[s.end + i] * r->powers[i];
        residue = reduced(sum);
    }
    r->residues[chunk] = residue;
}

ntt_status ntt_residue(ntt_context *context, ntt_number x, uint64_t *residue)
{
    size_t chunks = ceil_div(x.size, CHUNK_LENGTH);
    reducing job = {x, {1}, ntt_allocate(chunks * sizeof(int64_t))};
    if (job.residues == NULL)
        return NTT_NO_MEMORY;
    for (size_t i = 0; i < min_size(x.size, GROUP_LENGTH); i++)
        job.powers[i + 1] = reduced((int128)job.powers[i] * context->base);
    ntt_status status = ntt_team_run(context->team, residue_task, &job, chunks, x.size);

    _Static_assert((CHUNK_LENGTH & (CHUNK_LENGTH - 1)) == 0, "B^CHUNK_LENGTH comes by squaring");
    int64_t step = job.powers[GROUP_LENGTH], total = 0;
    for (size_t exponent = GROUP_LENGTH; exponent < CHUNK_LENGTH; exponent *= 2)
        step = reduced((int128)step * step);
    while (status == NTT_OK && chunks-- > 0)
        total = reduced((int128)total * step + job.residues[chunks]);
    *residue = (uint64_t)reduced((int128)total + NTT_CHECK_PRIME);
    ntt_free(job.residues);
    return status;
}
