/*
 * caveat.h
 *	  The column caveat, which says where a result may be further from its model than 0.01 in a
 *	  share.
 */
#ifndef MH_PG_CAVEAT_H
#define MH_PG_CAVEAT_H

typedef struct MhCaveats
{
	bool is_rough;
	bool lacks_ages;
	bool lacks_factors;
} MhCaveats;

/* NULL for none. */
extern const char *mh_caveat_text(MhCaveats caveats);

#endif
