/*
 * site.c
 *	  Works out the arguments' types, and reads constant options, once for a whole query.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/primnodes.h"

#include "pg/fit/site.h"
#include "pg/module.h"

MemoryContext
mh_aggregate_context(FunctionCallInfo fcinfo)
{
	MemoryContext context;

	if (!AggCheckCallContext(fcinfo, &context))
		elog(ERROR, "a support function of markovhaz was called outside an aggregate");
	return context;
}

static bool
options_are_constant(FunctionCallInfo fcinfo)
{
	const Aggref *call = AggGetAggref(fcinfo);

	if (PG_NARGS() <= MH_ARGUMENT_OPTIONS)
		return true;
	return call != NULL &&
		   IsA(list_nth_node(TargetEntry, call->args, MH_ARGUMENT_OPTIONS - 1)->expr, Const);
}

MhFitSite *
mh_fit_site(FunctionCallInfo fcinfo)
{
	if (likely(fcinfo->flinfo->fn_extra != NULL))
		return fcinfo->flinfo->fn_extra;

	MhFitSite *site = MH_PALLOC_IN(fcinfo->flinfo->fn_mcxt, MhFitSite, 1);

	for (int argument = 1; argument < MH_N_FIT_ARGUMENTS; argument++)
		mh_argument_reader(&site->readers[argument], fcinfo, argument);
	mh_fields_init(&site->fields, fcinfo, MH_ARGUMENT_COVARIATES);
	site->options_constant = options_are_constant(fcinfo);
	fcinfo->flinfo->fn_extra = site;
	return site;
}

static const MhOptions *
read_options(MemoryContext context, const Jsonb *document)
{
	MemoryContext previous = MemoryContextSwitchTo(context);
	const MhOptions *options = mh_read_options(document);

	MemoryContextSwitchTo(previous);
	return options;
}

void
mh_take_options(MhFitSite *site, FunctionCallInfo fcinfo, MhIntake *intake)
{
	if (likely(intake->options != NULL && site->options_constant))
		return;

	const Jsonb *document = PG_NARGS() > MH_ARGUMENT_OPTIONS && !PG_ARGISNULL(MH_ARGUMENT_OPTIONS)
								? PG_GETARG_JSONB_P(MH_ARGUMENT_OPTIONS)
								: NULL;

	if (intake->options != NULL)
	{
		mh_check_same_options(intake, document);
		return;
	}
	if (site->options == NULL)
		site->options = read_options(fcinfo->flinfo->fn_mcxt, document);
	intake->options = mh_options_are(site->options, document)
						  ? site->options
						  : read_options(intake->context, document);

	if (site->fields.argument.type == UNKNOWNOID &&
		(PG_NARGS() <= MH_ARGUMENT_COVARIATES || PG_ARGISNULL(MH_ARGUMENT_COVARIATES)) &&
		mh_options_need_covariates(intake->options))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the options name covariates, but none are passed"),
				errhint("Pass the table's row, or an array, as the fourth argument."));
}

bool
mh_open_covariates(MhFitSite *site, FunctionCallInfo fcinfo)
{
	return PG_NARGS() > MH_ARGUMENT_COVARIATES && !PG_ARGISNULL(MH_ARGUMENT_COVARIATES) &&
		   mh_fields_open(&site->fields, PG_GETARG_DATUM(MH_ARGUMENT_COVARIATES));
}
