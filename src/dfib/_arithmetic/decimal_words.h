/* Short numbers as decimal text, by a table of the powers of 2^64 in base 10^19.
 *
 * Decimal word j of a number is the sum of its limbs times column j of the table, plus a carry. That
 * is one product for each entry used, where a conversion by division takes two and waits on each.
 */
#ifndef DFIB_DECIMAL_WORDS_H
#define DFIB_DECIMAL_WORDS_H

#include <string.h>

#include "word.h"

enum {
    WORD_DECIMALS = 19,
    TABLE_LIMBS = 272,
    TABLE_WORDS = TABLE_LIMBS + TABLE_LIMBS / 64 + 1, /* since 2^64 < 10^(19 * 65 / 64) */
    /* Column j starts at the first power that can reach it. */
    TABLE_ENTRIES = TABLE_WORDS * (TABLE_LIMBS / 2 + 4),
};

#define WORD_BASE UINT64_C(10000000000000000000)
#define WORD_BASE_RECIPROCAL UINT64_C(0xd83c94fb6d2ac34a) /* as in word_modulus */

typedef struct {
    uint64_t entries[TABLE_ENTRIES];
    uint64_t power[TABLE_WORDS]; /* the next one to be entered */
    size_t limbs;                /* that it can convert so far */
} decimal_table;

static inline size_t first_limb_of(size_t column) { return column - (column + 64) / 65; }
static inline size_t decimal_words_for(size_t limbs) { return limbs + limbs / 64 + 1; }

/* Divides rest 2^64 + low by the base, for a rest below it, by Moller and Granlund's method. */
static inline uint64_t over_word_base(uint64_t *rest, uint64_t low)
{
    double_word estimate = (double_word)WORD_BASE_RECIPROCAL * *rest + ((double_word)*rest << 64 | low);
    uint64_t quotient = (uint64_t)(estimate >> 64) + 1, r = low - quotient * WORD_BASE;
    uint64_t over = word_mask(r > (uint64_t)estimate);
    quotient += over, r += WORD_BASE & over;
    if (r >= WORD_BASE)
        quotient++, r -= WORD_BASE;
    *rest = r;
    return quotient;
}

/* Enters the powers for numbers of that many limbs, in a table that starts as zeros. */
static inline void extend_decimal_table(decimal_table *table, size_t limbs)
{
    if (table->limbs == 0)
        table->power[0] = 1;
    for (; table->limbs < limbs; table->limbs++) {
        uint64_t *column = table->entries, carry = 0;
        for (size_t j = 0; j < decimal_words_for(table->limbs + 1); j++) {
            if (first_limb_of(j) <= table->limbs)
                column[table->limbs - first_limb_of(j)] = table->power[j];
            column += TABLE_LIMBS - first_limb_of(j);
            carry = over_word_base(&table->power[j], carry);
        }
    }
}

/* Eight digits, as bytes in reading order: each halving of them is done on all its parts at once. */
static inline uint64_t eight_digits(uint64_t x)
{
    uint64_t fours = x / 10000 | x % 10000 << 32;
    uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x7f0000007f);
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000f000f000f000f);
    return (tens | (twos - 10 * tens) << 8) + UINT64_C(0x3030303030303030);
}

static inline void print_word(char *text, uint64_t word)
{
    uint64_t above = word / 100000000;
    uint64_t parts[] = {eight_digits(above / 100000000) >> 40, eight_digits(above % 100000000),
                        eight_digits(word % 100000000)};
    memcpy(text, &parts[0], 4);
    memcpy(text + 3, &parts[1], 8);
    memcpy(text + 11, &parts[2], 8);
}

/* Writes WORD_DECIMALS characters for each of its decimal words, with zeros in front. */
static inline void print_limbs(char *text, const decimal_table *table, const uint64_t *limbs,
                               size_t count)
{
    const uint64_t *column = table->entries;
    double_word carry = 0;
    for (size_t j = 0, words = decimal_words_for(count); j < words; j++) {
        const size_t first = first_limb_of(j);
        const size_t used = first < count ? count - first : 0;
        word_sum sum = {0, 0};
        sum = word_add_products(sum, limbs + count - used, column, 1, used);
        double_word low = sum.low + carry; /* afterwards, so that columns overlap in time */
        uint64_t rest = sum.top + (low < carry);
        carry = (double_word)over_word_base(&rest, (uint64_t)(low >> 64)) << 64;
        carry |= over_word_base(&rest, (uint64_t)low);
        print_word(text + WORD_DECIMALS * (words - 1 - j), rest);
        column += TABLE_LIMBS - first;
    }
}

#endif
