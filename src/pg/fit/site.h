/*
 * site.h
 *	  What the transition function of a fitting aggregate keeps from row to row and group to group.
 */
#ifndef MH_PG_SITE_H
#define MH_PG_SITE_H

#include "pg/fit/intake.h"

/* Every fitting aggregate has its state, three leading arguments, and then these. */
enum
{
	MH_ARGUMENT_COVARIATES = 4,
	MH_ARGUMENT_OPTIONS,
	MH_ARGUMENT_WEIGHT,
	MH_N_FIT_ARGUMENTS
};

typedef struct MhFitSite
{
	MhReader readers[MH_N_FIT_ARGUMENTS];
	MhFields fields;
	const MhOptions *options; /* the first group's, which most groups share */
	bool options_constant;
} MhFitSite;

extern MemoryContext mh_aggregate_context(FunctionCallInfo fcinfo);
extern MhFitSite *mh_fit_site(FunctionCallInfo fcinfo);

/* For each row.  A new intake needs only its context. */
extern void mh_take_options(MhFitSite *site, FunctionCallInfo fcinfo, MhIntake *intake);

/* Opens the row's covariates in site->fields.  False if it has none. */
extern bool mh_open_covariates(MhFitSite *site, FunctionCallInfo fcinfo);

#endif
