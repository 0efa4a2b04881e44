/*
 * site.c
 *	  Works out the arguments' types, and reads constant options, once for a whole query.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "pg/fit/site.h"
#include "pg/input/bytes.h"
#include "pg/module.h"

MemoryContext
mh_aggregate_context(FunctionCallInfo fcinfo)
{
	MemoryContext context;

	if (!AggCheckCallContext(fcinfo, &context))
		elog(ERROR, "a support function of markovhaz was called outside an aggregate");
	return context;
}

MhFitSite *
mh_create_site(FunctionCallInfo fcinfo, MhUsage usage, int covariates_argument,
			   int options_argument)
{
	MhFitSite *site = MH_PALLOC_IN(fcinfo->flinfo->fn_mcxt, MhFitSite, 1);

	site->usage = usage;
	site->n_arguments = PG_NARGS();
	site->covariates_argument = covariates_argument;
	site->options_argument = options_argument;
	for (int argument = 0; argument < MH_MAX_FIT_ARGUMENTS; argument++)
		mh_argument_reader(&site->readers[argument], fcinfo, argument);
	mh_fields_init(&site->fields, fcinfo, covariates_argument);
	site->options_constant = mh_is_constant_argument(fcinfo, options_argument);
	return site;
}

void
mh_read_row_options(MhFitSite *site, const NullableDatum *arguments, MhIntake *intake)
{
	NullableDatum argument = mh_optional_argument(site, arguments, site->options_argument);
	const Jsonb *document = argument.isnull ? NULL : DatumGetJsonbP(argument.value);

	if (intake->options != NULL)
	{
		mh_require_same_document(intake->options->document, document, "options");
		return;
	}
	if (site->options == NULL)
		site->options = mh_read_options(site->fields.argument.context, document, site->usage);
	intake->options = mh_same_bytes(site->options->document, document)
						  ? site->options
						  : mh_read_options(intake->context, document, site->usage);

	if (site->fields.argument.type == UNKNOWNOID &&
		mh_optional_argument(site, arguments, site->covariates_argument).isnull &&
		mh_options_need_fields(intake->options))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the options name fields, but no covariates are passed"),
				errhint("Pass the table's row, or an array, as the covariates."));
}

bool
mh_open_covariates(MhFitSite *site, const NullableDatum *arguments)
{
	NullableDatum argument = mh_optional_argument(site, arguments, site->covariates_argument);

	return !argument.isnull && mh_fields_open(&site->fields, argument.value);
}

Datum
mh_keep_first_state(FunctionCallInfo fcinfo)
{
	fcinfo->isnull = PG_ARGISNULL(0);
	return PG_GETARG_DATUM(0);
}
