/*
 * marks.h
 *	  The sample of a Markov fit whose rows may be censored, exactly dated, or only of survivors.
 */
#ifndef MH_PG_MARKS_H
#define MH_PG_MARKS_H

#include "pg/family/family.h"
#include "pg/history/history.h"

extern const MhSampleBuilder mh_mark_builder;

#endif
