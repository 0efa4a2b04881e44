/*
 * slabs.h
 *	  Memory for the rows of a fit, under the cap.  It is freed only with its context.
 */
#ifndef MH_PG_SLABS_H
#define MH_PG_SLABS_H

typedef struct MhRowMemory
{
	MemoryContext context;
	MemoryContext beside; /* NULL, or other memory of the fit that counts towards its cap */
} MhRowMemory;

extern void *mh_allocate_rows(MhRowMemory *memory, Size size);

/* Raises an error if so many more bytes would pass the cap. */
extern void mh_check_row_memory(const MhRowMemory *memory, Size size);

/* Asks for huge pages under a large new allocation, where the system has them. */
extern void mh_prefer_huge_pages(void *memory, Size size);

/* Rows of numbers, end to end.  Starts as zeros. */
typedef struct MhRowList
{
	int count;
	int capacity;
	double *values;
} MhRowList;

/* Returns the new row, for the caller to fill. */
extern double *mh_append_row(MemoryContext context, MhRowList *list, int width);

#endif
