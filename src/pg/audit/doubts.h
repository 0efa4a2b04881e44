/*
 * doubts.h
 *	  What is doubtful in some rows, in words.  An audit lists these, and a model keeps its
 *	  warnings.
 */
#ifndef MH_PG_DOUBTS_H
#define MH_PG_DOUBTS_H

#include "lib/stringinfo.h"

#include "pg/input/json.h"

/* In the order in which they are listed.  Those from MH_FIRST_NOTE on are only notes. */
typedef enum MhDoubtKind
{
	MH_DOUBT_BACKWARDS,
	MH_DOUBT_STRAY_GRADE,
	MH_DOUBT_UNORDERED,
	MH_DOUBT_NOT_YEARS,
	MH_DOUBT_IMPOSSIBLE_DATE,
	MH_DOUBT_FILLER_DATE,
	MH_DOUBT_CHANGING_IDS,
	MH_DOUBT_CARRIED_FORWARD,
	MH_DOUBT_NO_PAIRS,
	MH_DOUBT_AREA_WEIGHTS,
	MH_DOUBT_WHOLE_ROW,
	MH_DOUBT_HELD_AGE,
	MH_DOUBT_FEW_SURVEYS,
	MH_DOUBT_SCALE_GAP,
	MH_DOUBT_IMPROVEMENTS,
	MH_DOUBT_ODD_YEAR,
	MH_DOUBT_VANISHING,
	MH_DOUBT_CONFLICTS,
	MH_DOUBT_REPEATS,
	MH_N_DOUBTS
} MhDoubtKind;

#define MH_FIRST_NOTE MH_DOUBT_SCALE_GAP
#define MH_MAX_DOUBTS 64

extern const MhNames mh_doubt_names;

/* So many things, and the asset of the first. */
typedef struct MhCases
{
	int64 n;
	uint64 asset;
} MhCases;

static inline void
mh_add_cases(MhCases *cases, MhCases more)
{
	if (cases->n == 0)
		cases->asset = more.asset;
	cases->n += more.n;
}

static inline void
mh_add_case(MhCases *cases, uint64 asset)
{
	mh_add_cases(cases, (MhCases){1, asset});
}

typedef struct MhDoubt
{
	MhDoubtKind kind;
	MhCases cases;       /* not stored */
	const char *message; /* as PostgreSQL's: lower case, without a full stop */
	const char *advice;  /* sentences */
} MhDoubt;

typedef struct MhDoubts
{
	int count;
	MhDoubt *items; /* in the order of their kinds */
} MhDoubts;

/* One beyond the most, or the same as another, is dropped. */
extern void mh_add_doubt(MhDoubts *doubts, MhDoubtKind kind, MhCases cases, const char *message,
						 const char *advice);
extern bool mh_has_doubt(const MhDoubts *doubts, MhDoubtKind kind);

/* The message as a sentence. */
extern const char *mh_doubt_sentence(const MhDoubt *doubt);

/* An array of those, each with its advice; 0 if there are none. */
extern Datum mh_doubt_texts(const MhDoubts *doubts);

/* Raises a warning for each whose kind is not among the bits given, and adds those kinds. */
extern void mh_warn_of_doubts(const MhDoubts *doubts, uint32 *given);

/* As the member "warnings" of a stored fit, which is left out if there are none. */
extern void mh_write_doubts(StringInfo out, const MhDoubts *doubts);
extern MhDoubts mh_read_doubts(const MhJson *fit);

#endif
