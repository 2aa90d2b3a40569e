/* system.h for Windows. */

/* MSVC has no 128-bit integers or vector types, and GCC can misalign AVX values on the stack. */
#if !defined(__clang__) || !defined(__MINGW64__)
#error "on Windows, dfib needs Clang for MinGW-w64: unset CC, and pip will use zig's"
#endif

#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#define NOGDI
#include <process.h>
#include <stdbool.h>
#include <stdint.h>
#include <windows.h>

static inline int64_t monotonic_nanoseconds(void)
{
    LARGE_INTEGER now, rate;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&rate);
    int64_t seconds = now.QuadPart / rate.QuadPart, rest = now.QuadPart % rate.QuadPart;
    return seconds * 1000000000 + rest * 1000000000 / rate.QuadPart;
}

typedef struct {
    void (*run)(void *argument);
    void *argument;
    HANDLE handle;
} system_thread;

static inline unsigned __stdcall enter_thread(void *thread)
{
    ((system_thread *)thread)->run(((system_thread *)thread)->argument);
    return 0;
}

static inline bool start_thread(system_thread *thread, size_t stack_bytes)
{
    thread->handle = (HANDLE)_beginthreadex(NULL, (unsigned)stack_bytes, enter_thread, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle != NULL;
}

static inline void join_thread(system_thread *thread)
{
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
}

static inline void yield_thread(void) { SwitchToThread(); }

typedef struct {
    SRWLOCK lock;
    CONDITION_VARIABLE condition;
} system_gate;

#define SYSTEM_GATE_INITIALIZER {SRWLOCK_INIT, CONDITION_VARIABLE_INIT}

static inline void lock_gate(system_gate *gate) { AcquireSRWLockExclusive(&gate->lock); }
static inline void unlock_gate(system_gate *gate) { ReleaseSRWLockExclusive(&gate->lock); }
static inline void open_gate(system_gate *gate) { WakeAllConditionVariable(&gate->condition); }
static inline void destroy_gate(system_gate *gate) { (void)gate; }

static inline void wait_at_gate(system_gate *gate)
{
    SleepConditionVariableSRW(&gate->condition, &gate->lock, INFINITE, 0);
}

/* Windows does not look through a library's dependencies, so go through its table of imports. */
static inline void *find_symbol(const char *path, const char *name)
{
    wchar_t wide[4096];
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 4096))
        return NULL;
    const char *base = (const char *)GetModuleHandleW(wide);
    if (base == NULL)
        return NULL;
    const IMAGE_NT_HEADERS *pe = (const void *)(base + ((const IMAGE_DOS_HEADER *)base)->e_lfanew);
    size_t table = pe->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    FARPROC found = NULL;
    for (const IMAGE_IMPORT_DESCRIPTOR *entry = (const void *)(base + table);
         found == NULL && table != 0 && entry->Name != 0; entry++) {
        /* By an address that was bound, since two loaded libraries can share a name. */
        HMODULE library;
        DWORD how = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS |
                    GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
        if (GetModuleHandleExW(how, *(const LPCWSTR *)(base + entry->FirstThunk), &library))
            found = GetProcAddress(library, name);
    }
    return (void *)found;
}

static inline void *map_pages(size_t bytes)
{
    return VirtualAlloc(NULL, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

static inline void unmap_pages(void *block, size_t bytes)
{
    (void)bytes;
    VirtualFree(block, 0, MEM_RELEASE);
}

/* Large pages take a privilege, and the heap gives back large blocks by itself. */
static inline void prefer_huge_pages(void *block, size_t bytes) { (void)block, (void)bytes; }
static inline void trim_heap(void) {}
