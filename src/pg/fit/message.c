/*
 * message.c
 *	  Puts the findings of a fit, and its counts of rows, into words.
 */
#include "postgres.h"

#include "pg/fit/estimate.h"
#include "pg/module.h"

#define MAX_CLAUSES 12

/* A clause is: lead, subject, middle, the states, tail. */
static const struct
{
	const char *lead;
	const char *middle;
	const char *tail;
} clauses[] = {
	[MH_FOUND_NEVER_SEEN] = {"no pair starts or ends in", "", ", so the hazard there is unknown"},
	[MH_FOUND_NEVER_STARTED] = {"no pair of this interval starts in", "", ""},
	[MH_FOUND_NEVER_TAKEN] = {"no asset leaves", "", ", so the hazard there is 0"},
	[MH_FOUND_NEVER_STAYED] = {"assets leave", "", " too fast for the inspections to measure"},
	[MH_FOUND_INSEPARABLE] = {"the pairs cannot tell the hazard of", "", " from that of others"},
	[MH_FOUND_COLLINEAR] = {"", " is constant, or follows from earlier terms (is collinear), in",
							", and is left out there"},
	[MH_FOUND_LEVEL_ABSENT] = {"no pair with ", " passes through", ""},
	[MH_FOUND_LEVEL_ZERO] = {"no asset with ", " leaves", ", so its hazard there is 0"},
	[MH_FOUND_LEVEL_UNKNOWN] = {"the pairs with ", " do not determine the hazard in", ""},
	[MH_FOUND_SOME_ZERO] = {"at some values of ", " no asset leaves", ", so the hazard there is 0"},
	[MH_FOUND_SOME_UNKNOWN] = {"at some values of ", " the pairs do not determine the hazard in",
							   ""},
	[MH_FOUND_AT_BOUND] = {"the fit is on the boundary: the linear hazard of", "",
						   " is held at 0 for some rows, where it would otherwise be negative"},
	[MH_FOUND_ERRORS_UNKNOWN] = {"the histories do not determine the chances of misjudging", "",
								 ""},
	[MH_FOUND_MOSTLY_MISJUDGED] = {"by this fit the grade is more often wrong than right in", "",
								   ", so check the confusions or fix their probabilities"},
	[MH_FOUND_NEVER_MISJUDGED] = {"the chance of recording ", " is 0 in", ""},
	[MH_FOUND_SHAPE_UNKNOWN] = {"the histories do not determine the shape of", "",
								", so it is held at 1"},
};

static const char *const reason_phrases[MH_N_REASONS] = {
	[MH_REASON_NULL] = "with a NULL",
	[MH_REASON_NOT_RATED] = "not rated",
	[MH_REASON_UNKNOWN_STATE] = "with an unknown state",
	[MH_REASON_ZERO_WEIGHT] = "of zero weight",
	[MH_REASON_ZERO_TIME] = "of zero time",
	[MH_REASON_ABSORBING] = "starting in an absorbing (final) state",
	[MH_REASON_IMPROVED] = "improving",
	[MH_REASON_IMPOSSIBLE] = "that the transitions cannot produce",
	[MH_REASON_OTHER_INTERVAL] = "of another interval",
	[MH_REASON_DUPLICATE] = "repeating another row",
	[MH_REASON_CONFLICT] = "with another grade at the same time",
	[MH_REASON_REPAIRED] = "followed by a repair",
	[MH_REASON_LAST] = "with no later inspection",
	[MH_REASON_UNKNOWN_AGE] = "of unknown age",
};

char *
mh_describe_left_out(const int64 *left_out)
{
	StringInfoData text;

	initStringInfo(&text);
	for (int reason = 0; reason < MH_N_REASONS; reason++)
		if (left_out[reason] > 0)
			appendStringInfo(&text, "%s%lld %s", text.len > 0 ? ", " : "",
							 (long long) left_out[reason], reason_phrases[reason]);
	return text.data;
}

/* The terms of a transition whose coefficients have no finite estimate. */
static const char *
open_terms(const MhNamedModel *model, const MhHazard *hazard)
{
	StringInfoData text;

	initStringInfo(&text);
	for (int t = 1; t < hazard->n_terms; t++)
	{
		MhCoefficientStatus status = model->core.statuses[hazard->terms[t].coefficient];

		if (status == MH_COEFFICIENT_UNDETERMINED || status == MH_COEFFICIENT_ZERO_HAZARD)
			appendStringInfo(&text, "%s%s", text.len > 0 ? " and " : "",
							 model->term_names.items[hazard->terms[t].column]);
	}
	return text.len > 0 ? text.data : "the covariates";
}

static const char *
subject_of(const MhNamedModel *model, const MhFinding *finding)
{
	if (finding->kind == MH_FOUND_SOME_ZERO || finding->kind == MH_FOUND_SOME_UNKNOWN)
		return open_terms(model, &model->core.hazards[finding->transition]);
	if (finding->kind == MH_FOUND_NEVER_MISJUDGED)
		return model->scale.names[finding->level];
	if (finding->covariate < 0)
		return "";

	const char *name = model->covariate_names.items[finding->covariate];
	const MhLabels *levels = &model->covariates[finding->covariate].levels;

	return levels->count > 0 ? psprintf("%s=%s", name, levels->items[finding->level].text) : name;
}

static const char *
place_of(const MhNamedModel *model, const MhFinding *finding)
{
	const MhGraph *graph = &model->core.graph;
	const char *state = model->scale.names[finding->state];
	int n_exits = 0;

	for (int k = 0; k < graph->n_transitions; k++)
		n_exits += graph->transitions[k].from == finding->state;
	if (finding->transition < 0 || n_exits == 1 || finding->kind == MH_FOUND_NEVER_SEEN ||
		!model->core.family->has_hazards)
		return state;
	return psprintf("%s (for %s)", state,
					model->scale.names[graph->transitions[finding->transition].to]);
}

/* One clause for this finding and all the later ones like it, whose subjects it clears. */
static void
add_clause(StringInfo message, const MhNamedModel *model, const MhFindings *findings,
		   const char **subjects, int first)
{
	MhFindingKind kind = findings->list[first].kind;
	const char *subject = subjects[first];
	const char **listed = MH_PALLOC(const char *, findings->count);
	StringInfoData places;
	int n_places = 0;

	initStringInfo(&places);
	for (int i = first; i < findings->count; i++)
		if (subjects[i] != NULL && findings->list[i].kind == kind &&
			strcmp(subjects[i], subject) == 0)
		{
			const char *place = place_of(model, &findings->list[i]);

			if (mh_find_name((MhNames){n_places, listed}, place) < 0)
			{
				appendStringInfo(&places, "%s%s", n_places > 0 ? ", " : "", place);
				listed[n_places++] = place;
			}
			subjects[i] = NULL;
		}
	appendStringInfo(message, "%s%s%s%s %s %s%s", message->len > 0 ? "; " : "", clauses[kind].lead,
					 subject, clauses[kind].middle, n_places > 1 ? "states" : "state", places.data,
					 clauses[kind].tail);
}

/* Would the findings alone make the status "boundary"? */
static bool
tell_only_of_zeros(const MhFindings *findings)
{
	for (int i = 0; i < findings->count; i++)
		if (!mh_is_boundary_finding(findings->list[i].kind))
			return false;
	return findings->count > 0;
}

const char *
mh_fit_message(const MhNamedModel *model, const MhFindings *findings)
{
	const char **subjects = MH_PALLOC(const char *, findings->count);
	StringInfoData message;
	int n_clauses = 0;

	if (model->core.status == MH_FIT_CONVERGED)
		return NULL;
	if (model->scale.n_states == 1)
		return psprintf(
			"every row is in state %s, so the scale is unknown; give it in the \"states\" option",
			model->scale.names[0]);
	if (model->rows.n_used == 0)
		return psprintf("no row could be used: %s", mh_describe_left_out(model->rows.left_out));

	initStringInfo(&message);
	if (model->core.status == MH_FIT_NOT_CONVERGED)
		appendStringInfo(&message, "the search stopped short of a maximum after %d iterations",
						 model->core.iterations);
	if (model->core.status == MH_FIT_UNDETERMINED && tell_only_of_zeros(findings))
		appendStringInfoString(&message, "the pairs do not determine every coefficient");
	for (int i = 0; i < findings->count; i++)
		subjects[i] = subject_of(model, &findings->list[i]);
	for (int i = 0; i < findings->count && n_clauses <= MAX_CLAUSES; i++)
	{
		if (subjects[i] == NULL)
			continue;
		if (n_clauses++ < MAX_CLAUSES)
			add_clause(&message, model, findings, subjects, i);
		else
			appendStringInfoString(&message, "; and more, which hazard_coef() shows");
	}
	return message.len > 0 ? message.data : "the pairs do not determine every coefficient";
}

const char *
mh_bayes_message(const MhNamedModel *model)
{
	const MhModel *core = &model->core;
	MhMixing worst = {1, INFINITY, INFINITY};

	if (core->status == MH_FIT_CONVERGED)
		return NULL;
	if (core->status == MH_FIT_BOUNDARY)
		return "the fit is on the boundary: a linear hazard is held at 0 for some rows, where it would otherwise be negative";
	if (core->method != MH_BY_SAMPLING || core->covariance == NULL)
		return "the search for the posterior mode stopped short of it";
	for (int i = 0; i < core->n_coefficients; i++)
	{
		MhMixing mixing = core->posterior.mixing[i];

		worst.r_hat = isnan(mixing.r_hat) ? INFINITY : Max(worst.r_hat, mixing.r_hat);
		worst.bulk_size = isnan(mixing.bulk_size + mixing.tail_size)
							  ? 0
							  : Min(worst.bulk_size, Min(mixing.bulk_size, mixing.tail_size));
	}
	return psprintf(
		"the chains have not mixed: R-hat is up to %.3f and the effective size down to %.0f, where %g and %d are needed; ask for more \"draws\" and \"warmup\"",
		worst.r_hat, worst.bulk_size, MH_MAX_R_HAT, MH_LEAST_EFFECTIVE_SIZE);
}
