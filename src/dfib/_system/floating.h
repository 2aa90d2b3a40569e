/* The floating-point mode of the calling thread: rounding, flushing to zero, traps and flags.
 *
 * It is read from the register that vector code obeys. On x86-64, glibc's fegetround reads the
 * x87 word instead, and the two can differ.
 */
#ifndef DFIB_FLOATING_H
#define DFIB_FLOATING_H

#include <stdint.h>

typedef uint64_t floating_mode;

#if defined(__x86_64__)
#include <xmmintrin.h>

#define STANDARD_FLOATING_MODE 0x1f80 /* to nearest, no flushing, all traps masked */

static inline floating_mode get_floating_mode(void) { return _mm_getcsr(); }
static inline void set_floating_mode(floating_mode mode) { _mm_setcsr((unsigned)mode); }

#elif defined(__aarch64__)

#define STANDARD_FLOATING_MODE 0

static inline floating_mode get_floating_mode(void)
{
    floating_mode mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

static inline void set_floating_mode(floating_mode mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}

#else /* there is no vector kernel, and so nothing that depends on the mode */

#define STANDARD_FLOATING_MODE 0

static inline floating_mode get_floating_mode(void) { return STANDARD_FLOATING_MODE; }
static inline void set_floating_mode(floating_mode mode) { (void)mode; }

#endif

/* Sets the standard mode, and returns the one to go back to. */
static inline floating_mode enter_standard_mode(void)
{
    floating_mode previous = get_floating_mode();
    set_floating_mode(STANDARD_FLOATING_MODE);
    return previous;
}

#endif
