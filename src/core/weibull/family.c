/*
 * family.c
 *	  The expansions of the Weibull family.
 */
#include "core/model/differences.h"
#include "core/weibull/clock.h"
#include "core/weibull/kernel.h"
#include "core/weibull/outlook.h"

typedef struct Request
{
	MhAnswer answer;
	MhQuestion question;
	int count;
} Request;

static MhStatus
answer_request(MhHost *host, const MhRates *rates, const void *arguments, MhEstimate *estimates)
{
	const Request *request = arguments;
	MhChunk *mark = mh_mark(host);
	MhStays stays = mh_stays_of(rates);
	double *values = MH_NEW(host, double, request->count);

	if (values != NULL)
		request->answer(host, &stays, &request->question, values);
	for (int i = 0; i < request->count && host->status == MH_OK; i++)
		estimates[i] = mh_point_estimate(values[i]);
	return mh_release(host, mark);
}

/* The first n_probabilities of the count values are probabilities, and the rest are times. */
static MhStatus
expand(MhHost *host, const MhRates *rates, MhAnswer answer, MhQuestion question, int count,
	   int n_probabilities, MhEstimate *estimates)
{
	question.past = rates->past;
	return mh_expand_by_differences(host, rates, answer_request,
									&(Request){answer, question, count}, count, n_probabilities,
									estimates);
}

static MhStatus
weibull_matrix(MhHost *host, const MhRates *rates, double years, MhEstimate *matrix)
{
	int count = rates->graph->n_states * rates->graph->n_states;

	return expand(host, rates, mh_weibull_matrix, (MhQuestion){.n_times = 1, .first_time = years},
				  count, count, matrix);
}

static MhStatus
weibull_life(MhHost *host, const MhRates *rates, MhLife *lives)
{
	MhEstimate estimates[3 * MH_MAX_STATES];
	int n = rates->graph->n_states;

	if (expand(host, rates, mh_weibull_lives, (MhQuestion){0}, 3 * n, 0, estimates) == MH_OK)
		memcpy(lives, estimates, n * sizeof(MhLife));
	return host->status;
}

static MhStatus
weibull_forecast(MhHost *host, const MhRates *rates, const double *start, int horizon,
				 MhEstimate *shares)
{
	int count = (horizon + 1) * rates->graph->n_states;

	return expand(host, rates, mh_weibull_shares,
				  (MhQuestion){.start = start, .n_times = horizon + 1}, count, count, shares);
}

static MhStatus
weibull_look_ahead(MhHost *host, const MhRates *rates, const double *start, double years,
				   double *shares)
{
	MhStays stays = mh_stays_of(rates);

	mh_weibull_shares(
		host, &stays,
		&(MhQuestion){.past = rates->past, .start = start, .n_times = 1, .first_time = years},
		shares);
	return host->status;
}

static MhStatus
weibull_simulate(MhHost *host, const MhRates *rates, const double *start, int horizon, int n_paths,
				 gsl_rng *random, int *states)
{
	MhStays stays = mh_stays_of(rates);

	mh_weibull_paths(host, &stays,
					 &(MhQuestion){.past = rates->past, .start = start, .n_times = horizon + 1},
					 n_paths, random, states);
	return host->status;
}

static MhStatus
weibull_arrival(MhHost *host, const MhRates *rates, const double *start, MhStateSet target,
				MhArrival *arrival)
{
	MhChunk *mark = mh_mark(host);
	MhEstimate *estimates = MH_NEW(host, MhEstimate, 2 + arrival->n_chances);
	MhQuestion question = {.start = start,
						   .target = target,
						   .n_chances = arrival->n_chances,
						   .chances = arrival->chances};

	if (estimates == NULL || expand(host, rates, mh_weibull_arrival, question,
									2 + arrival->n_chances, 1, estimates) != MH_OK)
		return mh_release(host, mark);
	arrival->ever = estimates[0];
	arrival->mean_years = estimates[1];
	for (int i = 0; i < arrival->n_chances; i++)
		arrival->years[i] = estimates[2 + i];
	return mh_release(host, mark);
}

static void
amend_test(const MhModel *model, int transition, int coefficient, MhCoefficientTest *test)
{
	if (coefficient >= mh_first_extra(model))
		mh_test_shape(model, test);
	else if (coefficient == model->hazards[transition].terms[0].coefficient)
		mh_skew_intercept(model, transition, test);
}

const MhFamily mh_weibull_family = {
	.name = "weibull",
	.has_hazards = true,
	.kernel = &mh_weibull_kernel,
	.counts_stays = true,
	.build_chain = mh_build_clock,
	.look_ahead = weibull_look_ahead,
	.amend_test = amend_test,
	.matrix = weibull_matrix,
	.life = weibull_life,
	.forecast = weibull_forecast,
	.simulate = weibull_simulate,
	.arrival = weibull_arrival,
};
