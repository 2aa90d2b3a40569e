/* What the C code needs from the operating system. Include this before any system header. */
#ifndef DFIB_SYSTEM_H
#define DFIB_SYSTEM_H

#if defined(_WIN32)
#include "win32.h"
#else
#include "posix.h"
#endif

/* Each platform supplies the types system_thread and system_gate, and these. */

static inline int64_t monotonic_nanoseconds(void);

/* The caller sets `run` and `argument`. The thread takes no signals. False if it cannot start. */
static inline bool start_thread(system_thread *thread, size_t stack_bytes);
static inline void join_thread(system_thread *thread);
static inline void yield_thread(void);

/* A lock and a condition, set up by SYSTEM_GATE_INITIALIZER. */
static inline void lock_gate(system_gate *gate);
static inline void unlock_gate(system_gate *gate);
static inline void wait_at_gate(system_gate *gate);
static inline void open_gate(system_gate *gate);
static inline void destroy_gate(system_gate *gate);

/* A symbol of a loaded library, or of one that it depends on; NULL if there is none.
 * The path is as os.fsencode gives it. */
static inline void *find_symbol(const char *path, const char *name);

/* Memory straight from the system; NULL on failure. */
static inline void *map_pages(size_t bytes);
static inline void unmap_pages(void *block, size_t bytes);

/* Hints: to use huge pages for a block, and to give back the memory that malloc holds unused. */
static inline void prefer_huge_pages(void *block, size_t bytes);
static inline void trim_heap(void);

#endif
