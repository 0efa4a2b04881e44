/*
 * fences.c
 *	  Lets the address sanitizer see the end of what the extension takes from PostgreSQL.
 *
 * PostgreSQL carves small chunks out of large blocks, where an overrun goes unseen.  The linker
 * sends the extension's requests here, and each is made large enough to get a block of its own.
 */
#include "postgres.h"

#include "utils/memutils.h"

/* The names are the linker's and the sanitizer's. */
void poison(const volatile void *start, size_t size) __asm__("__asan_poison_memory_region");
void *unfenced(MemoryContext context, Size size,
			   int flags) __asm__("__real_MemoryContextAllocExtended");
void *fenced(MemoryContext context, Size size,
			 int flags) __asm__("__wrap_MemoryContextAllocExtended");
void *fenced_palloc(Size size) __asm__("__wrap_palloc");
void *fenced_palloc0(Size size) __asm__("__wrap_palloc0");

void *
fenced(MemoryContext context, Size size, int flags)
{
	Size padded = Max(size, ALLOCSET_SEPARATE_THRESHOLD + 1);
	char *memory = unfenced(context, padded, flags);

	if (memory != NULL)
		poison(memory + size, MAXALIGN(padded) - size);
	return memory;
}

void *
fenced_palloc(Size size)
{
	return fenced(CurrentMemoryContext, size, 0);
}

void *
fenced_palloc0(Size size)
{
	return fenced(CurrentMemoryContext, size, MCXT_ALLOC_ZERO);
}
