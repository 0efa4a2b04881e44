/*
 * worklist.c
 *	  The aggregate hazard_work_list.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "core/budget/worklist.h"
#include "pg/budget/assets.h"
#include "pg/budget/plan.h"
#include "pg/input/blame.h"
#include "pg/input/spelling.h"

#define MAX_PROJECTS 10000000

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

static const char *const keys[] = {"committed", "group", "age"};
static const char *const reasons[] = {
	[MH_WORK_COMMITTED] = "committed", [MH_WORK_FORCED] = "forced", [MH_WORK_BENEFIT] = "benefit"};

/* An asset that has something to offer. */
typedef struct Candidate
{
	struct Candidate *next;
	const char *name;
	int state;
	int n_offers;
	int n_others; /* which follow them */
	int committed;
	int row; /* with a memory, its place among those that wait for their benefits */
	double quantity;
	MhOffer offers[FLEXIBLE_ARRAY_MEMBER];
} Candidate;

typedef struct Candidates
{
	Candidate *first;
	int count;
	int n_offers;
} Candidates;

typedef struct WorkState
{
	MhAssetRows asset_rows;
	MhConstant plan_document;
	const MhNamedPlan *plan;
	const char *committed_field;
	double budget;
	Candidates ready;
	Candidates waiting;
	MhRowList rows; /* of those */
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
keep_candidate(Candidates *list, MemoryContext context, const Candidate *candidate,
			   const MhOffer *offers)
{
	Size size = sizeof(Candidate) + (candidate->n_offers + candidate->n_others) * sizeof(MhOffer);

	mh_check_limit("possible projects", (double) list->n_offers + candidate->n_offers, MAX_PROJECTS,
				   NULL);
	if (list->count % 1024 == 0)
		mh_check_fit_memory(context, 0);

	Candidate *kept = MemoryContextAlloc(context, size);

	*kept = *candidate;
	kept->next = list->first;
	kept->name = MemoryContextStrdup(context, candidate->name);
	memcpy(kept->offers, offers, size - sizeof(Candidate));
	list->first = kept;
	list->count++;
	list->n_offers += candidate->n_offers;
}

static void
list_offers(const MhPlan *plan, const double *benefits, Candidate *candidate, MhOffer *offers)
{
	candidate->n_offers = mh_list_offers(plan, benefits, candidate->state, candidate->committed,
										 candidate->quantity, offers);
	candidate->n_others = mh_list_others(plan, benefits, candidate->state, candidate->quantity,
										 candidate->n_offers, offers);
}

/* A memoryless asset's offers.  False if its future is unknown. */
static bool
list_own_offers(const MhPlan *plan, MhCall *call, Candidate *candidate, MhOffer *offers)
{
	double benefits[MH_MAX_ACTIONS];
	MhHost *host = mh_enter_expansion(call);
	bool known = host != NULL &&
				 !MH_HAS_STATE(mh_unknown_futures(call->rates.graph, call->rates.rates, plan),
							   candidate->state) &&
				 mh_asset_benefits(host, plan, &call->rates, candidate->state, benefits) == MH_OK;

	if (known)
		list_offers(plan, benefits, candidate, offers);
	mh_leave_expansion(call);
	return known;
}

/* One with a memory waits for the final function, and for its cohort's benefits. */
static bool
put_off(WorkState *state, MhCall *call, Candidate *candidate)
{
	const MhModel *model = call->model->core;
	double row[MH_MAX_ASSET_VALUES] = {
		[MH_ASSET_QUANTITY] = candidate->quantity, [MH_ASSET_STATE] = candidate->state};

	call->asset_is_null |= !mh_describe_asset(&state->asset_rows, call, row);
	if (call->asset_is_null || mh_is_undetermined(model, row, candidate->state) ||
		MH_HAS_STATE(mh_unknown_futures(&model->graph, row + MH_ASSET_RATES, &state->plan->core),
					 candidate->state))
		return false;
	if (candidate->quantity == 0)
		return true;
	candidate->row = state->rows.count;
	mh_copy(mh_asset_width(model), row,
			mh_append_row(state->asset_rows.context, &state->rows, mh_asset_width(model)));
	return true;
}

static void
take_row(WorkState *state, MhCall *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	const MhPlan *plan = &state->plan->core;
	Candidate candidate = {.state = mh_call_asset_state(call, ARGUMENT_STATE), .row = -1};
	MhOffer offers[MH_MAX_ACTIONS];

	mh_take_asset(&state->asset_rows, call, ARGUMENT_COVARIATES);
	if (candidate.state < 0 || PG_ARGISNULL(ARGUMENT_ASSET) || PG_ARGISNULL(ARGUMENT_QUANTITY))
	{
		mh_leave_out(&state->asset_rows,
					 candidate.state < 0 ? mh_reason_of_state(candidate.state) : MH_REASON_NULL,
					 mh_row_quantity(call, ARGUMENT_QUANTITY));
		return;
	}
	candidate.quantity = mh_row_quantity(call, ARGUMENT_QUANTITY);
	candidate.committed = read_commitment(state, call, candidate.state);
	if (mh_has_memory(call->model->core) ? !put_off(state, call, &candidate)
										 : !list_own_offers(plan, call, &candidate, offers))
		candidate.n_offers =
			mh_list_duty(plan, candidate.state, candidate.committed, candidate.quantity, offers);
	if (candidate.n_offers < 0)
		mh_leave_out(&state->asset_rows, call->asset_is_null ? MH_REASON_NULL : MH_USED,
					 candidate.quantity);
	else
		mh_count_taken(&state->asset_rows, candidate.quantity);
	if ((candidate.n_offers <= 0 && candidate.row < 0) || candidate.quantity == 0)
		return;
	candidate.name =
		mh_spell_id(mh_call_reader(call, ARGUMENT_ASSET), PG_GETARG_DATUM(ARGUMENT_ASSET));
	keep_candidate(candidate.row < 0 ? &state->ready : &state->waiting, state->asset_rows.context,
				   &candidate, offers);
}

PG_FUNCTION_INFO_V1(hazard_work_list_step);
Datum
hazard_work_list_step(PG_FUNCTION_ARGS)
{
	WorkState *state = mh_asset_state(fcinfo, sizeof(WorkState));
	MhAssetRows *asset_rows = &state->asset_rows;
	MhCall call;

	mh_open_site(&call, fcinfo);
	if (mh_take_asset_rows_options(asset_rows, fcinfo, ARGUMENT_OPTIONS, MH_NAMES(keys)))
	{
		MhJson options = mh_asset_rows_options(asset_rows, MH_NAMES(keys));

		state->committed_field = mh_asset_field(asset_rows, &options, "committed");
		state->budget = NAN;
	}
	mh_take_constant_number(PG_ARGISNULL(ARGUMENT_BUDGET)
								? INFINITY
								: mh_read_amount(mh_call_reader(&call, ARGUMENT_BUDGET),
												 PG_GETARG_DATUM(ARGUMENT_BUDGET), "budget"),
							"budget", &state->budget);
	if (!mh_take_planned(asset_rows, &call, ARGUMENT_QUANTITY, &state->plan_document, &state->plan))
		PG_RETURN_POINTER(state);
	mh_warn_if_idle(state->plan, mh_call_flag(&call));

	MhBlame blame = {.asset_reader = mh_call_reader(&call, ARGUMENT_ASSET),
					 .asset = &fcinfo->args[ARGUMENT_ASSET]};

	mh_begin_blame(&blame);
	take_row(state, &call);
	mh_end_blame(&blame);
	PG_RETURN_POINTER(state);
}

/* Those that were ready, and those that waited.  The state is left as it is. */
static Candidates
list_candidates(const WorkState *state, const MhModel *model, bool *is_rough)
{
	const MhPlan *plan = &state->plan->core;
	Candidates all = state->ready;
	MhOffer offers[MH_MAX_ACTIONS];
	MhBenefits benefits;
	MhPgHost pg;

	if (state->waiting.count == 0)
		return all;
	mh_cohort_benefits(mh_enter_core(&pg, state->asset_rows.context), plan,
					   &(MhAssets){model, state->rows.count, state->rows.values, NULL}, &benefits);
	mh_leave_core(&pg);
	*is_rough = benefits.is_rough;
	for (const Candidate *waiting = state->waiting.first; waiting != NULL; waiting = waiting->next)
	{
		Candidate candidate = *waiting;

		CHECK_FOR_INTERRUPTS();
		list_offers(plan,
					MH_ROW(benefits.values, benefits.cohort_of[waiting->row], plan->n_actions),
					&candidate, offers);
		if (candidate.n_offers > 0)
			keep_candidate(&all, CurrentMemoryContext, &candidate, offers);
	}
	return all;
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
	order = order != 0 ? order : b->candidate->state - a->candidate->state;
	order = order != 0 ? order : strcmp(a->candidate->name, b->candidate->name);
	order = order != 0 ? order : a->offer - b->offer;

	/* The parts of one asset may share its name. */
	return order != 0 ? order
					  : (a->candidate->quantity > b->candidate->quantity) -
							(a->candidate->quantity < b->candidate->quantity);
}

static Bid *
rank_bids(const WorkState *state, const Candidates *list)
{
	mh_check_final_memory(state->asset_rows.context,
						  list->n_offers * (sizeof(Bid) + sizeof(int) + sizeof(MhBidder)));

	Bid *bids = MH_PALLOC(Bid, list->n_offers);
	int count = 0;
	int number = 0;

	for (const Candidate *candidate = list->first; candidate != NULL;
		 candidate = candidate->next, number++)
		for (int offer = 0; offer < candidate->n_offers; offer++)
			bids[count++] = (Bid){candidate, number, offer};
	qsort(bids, count, sizeof(Bid), compare_bids);
	return bids;
}

/* For each candidate, in the order of their first bids, the offer that it gets. */
static MhBidder *
accept_bids(const WorkState *state, const Candidates *list, const Bid *bids)
{
	MhBidder *bidders = MH_PALLOC(MhBidder, list->count);
	int *place_of = MH_PALLOC(int, list->count);
	double left = state->budget * (1 + MH_BUDGET_ROUNDING);
	int count = 0;
	MhPgHost pg;

	for (const Bid *bid = bids; bid < bids + list->n_offers; bid++)
	{
		const Candidate *candidate = bid->candidate;
		const MhOffer *offer = &candidate->offers[bid->offer];
		double cost = offer->cost - (bid->offer > 0 ? offer[-1].cost : 0);

		if (bid->offer == 0)
			bidders[place_of[bid->number] = count++] =
				(MhBidder){offer, candidate->n_offers + candidate->n_others, -1};
		if (bidders[place_of[bid->number]].chosen == bid->offer - 1 && cost <= left)
		{
			bidders[place_of[bid->number]].chosen++;
			left -= cost;
		}
	}
	mh_spend_rest(mh_enter_core(&pg, state->asset_rows.context), count, bidders, left);
	mh_leave_core(&pg);
	return bidders;
}

PG_FUNCTION_INFO_V1(hazard_work_list_final);
Datum
hazard_work_list_final(PG_FUNCTION_ARGS)
{
	const WorkState *state = (const WorkState *) PG_GETARG_POINTER(0);

	mh_announce_asset_rows(&state->asset_rows, fcinfo->flinfo);
	if (state->plan == NULL)
		PG_RETURN_NULL();

	const MhOpenModel *model = mh_open_model(PointerGetDatum(state->asset_rows.models.whole));
	MhCaveats caveats = mh_caveats_of_rows(&state->asset_rows, model->core);
	Candidates list = list_candidates(state, model->core, &caveats.is_rough);
	const char *caveat = mh_caveat_text(caveats);
	const MhBidder *bidders = accept_bids(state, &list, rank_bids(state, &list));
	int priority = 0;
	int n_broken = 0;
	double total = 0;
	MhResult result;

	mh_begin_array(&result, fcinfo);
	result.fit_context = state->asset_rows.context;
	for (int funded = 1; funded >= 0; funded--)
		for (const MhBidder *bidder = bidders; bidder < bidders + list.count; bidder++)
		{
			const Candidate *candidate =
				(const Candidate *) ((const char *) bidder->offers - offsetof(Candidate, offers));
			const MhOffer *offer = &bidder->offers[Max(bidder->chosen, 0)];

			if ((bidder->chosen >= 0) != funded)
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
			mh_put_number(&result, state->asset_rows.quantity_left_out);
			mh_put_number(&result, state->asset_rows.quantity_unknown_group);
			mh_put_text(&result, caveat);
			mh_end_row(&result);
		}
	mh_warn_of_commitments(n_broken);
	return mh_end_array(&result);
}
