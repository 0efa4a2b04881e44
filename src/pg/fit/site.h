/*
 * site.h
 *	  What a fitting aggregate, or hazard_pair, keeps from row to row and from group to group.
 */
#ifndef MH_PG_SITE_H
#define MH_PG_SITE_H

#include "pg/fit/intake.h"

#define MH_MAX_FIT_ARGUMENTS 7

typedef struct MhFitSite
{
	MhUsage usage;
	int n_arguments;
	int covariates_argument;
	int options_argument;
	MhReader readers[MH_MAX_FIT_ARGUMENTS];
	MhFields fields;
	const MhOptions *options; /* the first group's, which most groups share */
	bool options_constant;    /* within a group, at least */
} MhFitSite;

extern MemoryContext mh_aggregate_context(FunctionCallInfo fcinfo);

extern MhFitSite *mh_create_site(FunctionCallInfo fcinfo, MhUsage usage, int covariates_argument,
								 int options_argument);

/* For a transition function, whose options follow its covariates. */
static inline MhFitSite *
mh_aggregate_site(FunctionCallInfo fcinfo, MhUsage usage, int covariates_argument)
{
	if (unlikely(fcinfo->flinfo->fn_extra == NULL))
		fcinfo->flinfo->fn_extra =
			mh_create_site(fcinfo, usage, covariates_argument, covariates_argument + 1);
	return fcinfo->flinfo->fn_extra;
}

/* An argument that the call may leave out. */
static inline NullableDatum
mh_optional_argument(const MhFitSite *site, const NullableDatum *arguments, int argument)
{
	return argument < site->n_arguments ? arguments[argument] : (NullableDatum){.isnull = true};
}

extern void mh_read_row_options(MhFitSite *site, const NullableDatum *arguments, MhIntake *intake);

/* For each row.  A new intake needs only its context. */
static inline void
mh_take_options(MhFitSite *site, const NullableDatum *arguments, MhIntake *intake)
{
	if (unlikely(intake->options == NULL || !site->options_constant))
		mh_read_row_options(site, arguments, intake);
}

/* Opens the row's covariates in site->fields.  False if it has none. */
extern bool mh_open_covariates(MhFitSite *site, const NullableDatum *arguments);

/* For a combine function whose second argument is NULL. */
extern Datum mh_keep_first_state(FunctionCallInfo fcinfo);

#endif
