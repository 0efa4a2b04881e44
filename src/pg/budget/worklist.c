/*
 * worklist.c
 *	  The aggregate hazard_work_list.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/budget/worklist.h"
#include "pg/budget/plan.h"
#include "pg/budget/roll.h"
#include "pg/input/spelling.h"

/* Costs that add up to the budget in decimals may pass it in binary. */
#define ROUNDING 1e-12

#define MOST_PROJECTS 10000000

enum
{
	ARGUMENT_MODEL = 1,
	ARGUMENT_PLAN,
	ARGUMENT_BUDGET,
	ARGUMENT_ASSET,
	ARGUMENT_STATE,
	ARGUMENT_QUANTITY,
	ARGUMENT_COVARIATES,
	ARGUMENT_OPTIONS
};

static const char *const keys[] = {"committed", "group"};
static const char *const reasons[] = {
	[MH_WORK_COMMITTED] = "committed", [MH_WORK_FORCED] = "forced", [MH_WORK_BENEFIT] = "benefit"};

/* An asset that has something to offer. */
typedef struct Candidate
{
	struct Candidate *next;
	const char *name;
	int state;
	int n_offers;
	double quantity;
	MhOffer offers[FLEXIBLE_ARRAY_MEMBER];
} Candidate;

typedef struct WorkState
{
	MhRoll roll;
	MhConstant plan_document;
	const MhNamedPlan *plan;
	const char *committed_field;
	double budget;
	Candidate *candidates;
	int n_candidates;
	int n_offers;
} WorkState;

static int
read_commitment(const WorkState *state, const MhCall *call, int grade)
{
	MhReader *reader;
	Datum value;

	if (state->committed_field == NULL ||
		!mh_call_field(call, state->committed_field, &reader, &value))
		return MH_NO_ACTION;
	return mh_find_action(state->plan, &call->model->named->scale, grade,
						  mh_spell_id(reader, value), "a committed project");
}

static void
keep_candidate(WorkState *state, const Candidate *candidate, const MhOffer *offers)
{
	Size size = sizeof(Candidate) + candidate->n_offers * sizeof(MhOffer);

	mh_check_limit("possible projects", (double) state->n_offers + candidate->n_offers,
				   MOST_PROJECTS, NULL);
	if (state->n_candidates % 1024 == 0)
		mh_check_fit_memory(state->roll.context, 0);

	Candidate *kept = MemoryContextAlloc(state->roll.context, size);

	*kept = *candidate;
	kept->next = state->candidates;
	kept->name = MemoryContextStrdup(state->roll.context, candidate->name);
	memcpy(kept->offers, offers, candidate->n_offers * sizeof(MhOffer));
	state->candidates = kept;
	state->n_candidates++;
	state->n_offers += candidate->n_offers;
}

static void
take_row(WorkState *state, MhCall *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	Candidate candidate = {.state = mh_call_known_state(call, ARGUMENT_STATE, "state")};
	MhOffer offers[MH_MAX_ACTIONS];

	mh_take_asset(&state->roll, call, ARGUMENT_COVARIATES);
	if (candidate.state < 0 || PG_ARGISNULL(ARGUMENT_ASSET) || PG_ARGISNULL(ARGUMENT_QUANTITY))
	{
		mh_leave_out(&state->roll,
					 candidate.state < 0 ? mh_reason_of_state(candidate.state) : MH_REASON_NULL,
					 mh_row_quantity(call, ARGUMENT_QUANTITY));
		return;
	}
	candidate.quantity = mh_row_quantity(call, ARGUMENT_QUANTITY);

	int committed = read_commitment(state, call, candidate.state);
	MhHost *host = mh_enter_expansion(call);

	if (host != NULL)
		candidate.n_offers = mh_list_offers(host, &state->plan->core, &call->rates, candidate.state,
											committed, candidate.quantity, offers);
	else
		candidate.n_offers = mh_list_duty(&state->plan->core, candidate.state, committed,
										  candidate.quantity, offers);
	mh_leave_expansion(call);
	if (candidate.n_offers < 0)
		mh_leave_out(&state->roll, call->asset_is_null ? MH_REASON_NULL : MH_USED,
					 mh_row_quantity(call, ARGUMENT_QUANTITY));
	else
		mh_count_taken(&state->roll, candidate.quantity);
	if (candidate.n_offers <= 0 || candidate.quantity == 0)
		return;
	candidate.name =
		mh_spell_id(mh_call_reader(call, ARGUMENT_ASSET), PG_GETARG_DATUM(ARGUMENT_ASSET));
	keep_candidate(state, &candidate, offers);
}

PG_FUNCTION_INFO_V1(hazard_work_list_step);
Datum
hazard_work_list_step(PG_FUNCTION_ARGS)
{
	WorkState *state = mh_roll_state(fcinfo, sizeof(WorkState));
	MhRoll *roll = &state->roll;
	MhCall call;

	mh_open_site(&call, fcinfo);
	if (mh_take_roll_options(roll, fcinfo, ARGUMENT_OPTIONS, MH_NAMES(keys)))
	{
		MhJson options = mh_roll_options(roll, MH_NAMES(keys));

		state->committed_field = mh_roll_field(roll, &options, "committed");
		state->budget = NAN;
	}
	mh_take_constant_number(PG_ARGISNULL(ARGUMENT_BUDGET)
								? INFINITY
								: mh_read_amount(mh_call_reader(&call, ARGUMENT_BUDGET),
												 PG_GETARG_DATUM(ARGUMENT_BUDGET), "budget"),
							"budget", &state->budget);
	if (PG_ARGISNULL(ARGUMENT_MODEL) || PG_ARGISNULL(ARGUMENT_PLAN))
	{
		mh_leave_out(roll, MH_REASON_NULL, mh_row_quantity(&call, ARGUMENT_QUANTITY));
		PG_RETURN_POINTER(state);
	}
	(void) mh_take_models(roll, PG_GETARG_DATUM(ARGUMENT_MODEL), false);
	if (!mh_use_model(&call, PointerGetDatum(roll->models.whole)))
	{
		mh_leave_out(roll, MH_USED, mh_row_quantity(&call, ARGUMENT_QUANTITY));
		PG_RETURN_POINTER(state);
	}
	if (mh_take_constant(roll->context, fcinfo->args[ARGUMENT_PLAN], "plan", &state->plan_document))
	{
		MemoryContext previous = MemoryContextSwitchTo(roll->context);

		state->plan = mh_read_plan((Jsonb *) state->plan_document.whole, &call.model->named->scale);
		MemoryContextSwitchTo(previous);
		mh_warn_if_idle(state->plan, mh_call_flag(&call));
	}
	take_row(state, &call);
	PG_RETURN_POINTER(state);
}

typedef struct Bid
{
	const Candidate *candidate;
	int number; /* the candidate's */
	int offer;
} Bid;

static int
compare_bids(const void *left, const void *right)
{
	const Bid *a = left;
	const Bid *b = right;
	int order = mh_compare_offers(&a->candidate->offers[a->offer], &b->candidate->offers[b->offer]);

	CHECK_FOR_INTERRUPTS();
	order = order != 0 ? order : strcmp(a->candidate->name, b->candidate->name);
	order = order != 0 ? order : a->offer - b->offer;

	/* The parts of one asset may share its name. */
	order = order != 0 ? order : b->candidate->state - a->candidate->state;
	return order != 0 ? order
					  : (a->candidate->quantity > b->candidate->quantity) -
							(a->candidate->quantity < b->candidate->quantity);
}

static Bid *
rank_bids(const WorkState *state)
{
	mh_check_final_memory(state->roll.context, state->n_offers * (sizeof(Bid) + sizeof(int)));

	Bid *bids = MH_PALLOC(Bid, state->n_offers);
	int count = 0;
	int number = 0;

	for (const Candidate *candidate = state->candidates; candidate != NULL;
		 candidate = candidate->next, number++)
		for (int offer = 0; offer < candidate->n_offers; offer++)
			bids[count++] = (Bid){candidate, number, offer};
	qsort(bids, count, sizeof(Bid), compare_bids);
	return bids;
}

/* For each candidate, how many of its offers are taken.  One that is too dear is passed over. */
static int *
accept_bids(const WorkState *state, const Bid *bids)
{
	int *n_taken = MH_PALLOC(int, state->n_candidates);
	double left = state->budget * (1 + ROUNDING);

	for (const Bid *bid = bids; bid < bids + state->n_offers; bid++)
	{
		const MhOffer *offer = &bid->candidate->offers[bid->offer];
		double cost = offer->cost - (bid->offer > 0 ? offer[-1].cost : 0);

		if (n_taken[bid->number] == bid->offer && cost <= left)
		{
			n_taken[bid->number]++;
			left -= cost;
		}
	}
	return n_taken;
}

PG_FUNCTION_INFO_V1(hazard_work_list_final);
Datum
hazard_work_list_final(PG_FUNCTION_ARGS)
{
	const WorkState *state = (const WorkState *) PG_GETARG_POINTER(0);

	mh_announce_roll(&state->roll, fcinfo->flinfo);
	if (state->plan == NULL)
		PG_RETURN_NULL();

	const MhOpenModel *model = mh_open_model(PointerGetDatum(state->roll.models.whole));
	const Bid *bids = rank_bids(state);
	const int *n_taken = accept_bids(state, bids);
	int priority = 0;
	int n_broken = 0;
	double total = 0;
	MhResult result;

	mh_begin_array(&result, fcinfo);
	result.fit_context = state->roll.context;
	for (int funded = 1; funded >= 0; funded--)
		for (const Bid *bid = bids; bid < bids + state->n_offers; bid++)
		{
			const Candidate *candidate = bid->candidate;
			const MhOffer *offer = &candidate->offers[Max(n_taken[bid->number] - 1, 0)];

			if (bid->offer > 0 || (n_taken[bid->number] > 0) != funded)
				continue;
			total += offer->cost;
			n_broken += !funded && offer->reason == MH_WORK_COMMITTED;
			mh_put_integer(&result, ++priority);
			mh_put_text(&result, candidate->name);
			mh_put_state(&result, model, candidate->state);
			mh_put_number(&result, candidate->quantity);
			mh_put_text(&result, state->plan->names[offer->action]);
			mh_put_text(&result, reasons[candidate->offers[0].reason]);
			mh_put(&result, BoolGetDatum(funded), false);
			mh_put_number(&result, offer->cost);
			mh_put_number(&result, offer->benefit);
			mh_put_number(&result, offer->benefit / offer->cost);
			mh_put_number(&result, total);
			mh_put_number(&result, state->roll.quantity_left_out);
			mh_put_number(&result, state->roll.quantity_unknown_group);
			mh_end_row(&result);
		}
	if (n_broken > 0)
		ereport(WARNING, errcode(ERRCODE_WARNING),
				errmsg("the budget cannot pay for every committed project"),
				errdetail("The number unfunded is %d.", n_broken));
	return mh_end_array(&result);
}
