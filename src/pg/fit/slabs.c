/*
 * slabs.c
 *	  A large fit would spend more time faulting in 4 kB pages than storing its rows, so once it is
 *	  large its memory comes in slabs that can be huge pages.
 */
#include "postgres.h"

#include <sys/mman.h>

#include "lib/ilist.h"
#include "utils/memutils.h"

#include "pg/fit/slabs.h"
#include "pg/input/names.h"
#include "pg/module.h"

#define MAX_ROWS (1 << 30)
#define HUGE_PAGE ((Size) 2 * 1024 * 1024)
#define LARGEST_SLAB (16 * HUGE_PAGE)

/* All the groups in one context draw on the same slabs. */
typedef struct Slabs
{
	dlist_node link;
	MemoryContext context;
	MemoryContextCallback on_reset;
	Size total;
	Size room;
	char *next;
} Slabs;

static dlist_head all_slabs = DLIST_STATIC_INIT(all_slabs);

void
mh_prefer_huge_pages(void *memory, Size size)
{
#ifdef MADV_HUGEPAGE
	Size lead = TYPEALIGN(HUGE_PAGE, memory) - (Size) memory;

	/* Only advice: nothing is lost if it is refused. */
	if (size >= lead + HUGE_PAGE)
		(void) madvise((char *) memory + lead, TYPEALIGN_DOWN(HUGE_PAGE, size - lead),
					   MADV_HUGEPAGE);
#endif
}

void
mh_check_row_memory(const MhRowMemory *memory, Size size)
{
	mh_check_fit_memory(
		memory->context,
		size + (memory->beside != NULL ? MemoryContextMemAllocated(memory->beside, true) : 0));
}

static void
forget_slabs(void *slabs)
{
	dlist_delete(&((Slabs *) slabs)->link);
}

static Slabs *
slabs_of(MemoryContext context)
{
	dlist_iter each;

	dlist_foreach (each, &all_slabs)
	{
		Slabs *slabs = dlist_container(Slabs, link, each.cur);

		if (slabs->context == context)
			return slabs;
	}

	Slabs *slabs = MH_PALLOC_IN(context, Slabs, 1);

	slabs->context = context;
	slabs->on_reset = (MemoryContextCallback){.func = forget_slabs, .arg = slabs};
	MemoryContextRegisterResetCallback(context, &slabs->on_reset);
	dlist_push_head(&all_slabs, &slabs->link);
	return slabs;
}

static void
add_slab(Slabs *slabs)
{
	Size size = Min(TYPEALIGN(HUGE_PAGE, slabs->total), LARGEST_SLAB) + HUGE_PAGE;

	/* Near the cap, go on in small pieces, so that the slab's unused end cannot pass it. */
	if (mh_fit_memory_left(slabs->context) < 4 * size)
		return;

	char *slab = MemoryContextAlloc(slabs->context, size);

	mh_prefer_huge_pages(slab, size);
	slabs->next = (char *) TYPEALIGN(HUGE_PAGE, slab);
	slabs->room = size - HUGE_PAGE;
}

void *
mh_allocate_rows(MhRowMemory *memory, Size size)
{
	Slabs *slabs = slabs_of(memory->context);

	size = MAXALIGN(size);
	if (size > slabs->room)
	{
		mh_check_row_memory(memory, size);
		if (slabs->total >= HUGE_PAGE)
			add_slab(slabs);
	}

	slabs->total += size;
	if (size > slabs->room)
		return MemoryContextAlloc(slabs->context, size);
	slabs->room -= size;
	slabs->next += size;
	return slabs->next - size;
}

double *
mh_append_row(MemoryContext context, MhRowList *list, int width)
{
	Size row_bytes = width * sizeof(double);

	if (unlikely(list->count == list->capacity))
	{
		int more = Max(list->capacity / 2, 8);

		mh_check_limit("rows", (double) list->capacity + more, MAX_ROWS, NULL);
		mh_check_fit_memory(context, more * row_bytes);
		list->capacity += more;
		list->values = list->values == NULL
						   ? MemoryContextAlloc(context, list->capacity * row_bytes)
						   : repalloc_huge(list->values, list->capacity * row_bytes);
	}
	return list->values + (Size) list->count++ * width;
}
