/*
 * programme.c
 *	  The final function of hazard_programme.  It sorts the assets by name first, so that nothing
 *	  depends on the order of the rows.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "pg/budget/programme.h"
#include "pg/budget/request.h"

#define DEFAULT_YEARS 5
#define DEFAULT_HORIZON 20

static const struct
{
	const char *code;
	const char *why;
} reasons[] = {
	[MH_PROJECT_COMMITTED] = {"committed", "It was committed for this year."},
	[MH_PROJECT_FORCED] = {"forced", "The plan requires work in this state."},
	[MH_PROJECT_BENEFIT] = {"benefit", "It is in the mix of work that costs least over the years."},
	[MH_PROJECT_TARGET] = {"target", "It is among the cheapest ways to meet the target."},
	[MH_PROJECT_CONDITION] =
		{"condition", "It is in the mix of work that gives the best condition for the money."},
	[MH_PROJECT_SPARE] = {"spare",
						  "It is the best use of the money that other whole projects leave."},
	[MH_PROJECT_WAITING] =
		{"waiting",
		 "It is in the worst state, but the money does more elsewhere or is too little."},
};

#define NOT_WORTH_IT                                                                               \
	"It is in the worst state, but no action there saves what it costs. Give it an importance, or force an action."

typedef struct Sorted
{
	MhListedAsset *listed;
	MhAssets assets;
	MhCommitment *commitments;
} Sorted;

typedef struct Rows
{
	const double *values;
	int width;
} Rows;

/* The parts of one asset may share its name. */
static inline int
compare_listed(const MhListedAsset *a, const MhListedAsset *b, const Rows *rows)
{
	int order = strcmp(a->name, b->name);

	order = order != 0
				? order
				: memcmp(MH_ROW(rows->values, a->row, rows->width),
						 MH_ROW(rows->values, b->row, rows->width), rows->width * sizeof(double));

	double gaps[] = {order,
					 a->scales.importance - b->scales.importance,
					 a->scales.cost_factor - b->scales.cost_factor,
					 a->commitment.action - b->commitment.action,
					 a->commitment.year - b->commitment.year,
					 a->state - b->state};

	for (size_t i = 0; i < lengthof(gaps); i++)
		if (gaps[i] != 0)
			return gaps[i] < 0 ? -1 : 1;
	return 0;
}

#define ST_SORT sort_listed
#define ST_ELEMENT_TYPE MhListedAsset
#define ST_COMPARE(a, b, rows) compare_listed(a, b, rows)
#define ST_COMPARE_ARG_TYPE const Rows
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DECLARE
#define ST_DEFINE
#include "lib/sort_template.h"

static Sorted
sort_assets(const MhProgrammeState *state, const MhModel *model)
{
	Size count = state->rows.count;
	int width = mh_asset_width(model);

	mh_check_final_memory(state->asset_rows.context,
						  2 * count * (sizeof(MhListedAsset) + width * sizeof(double)));

	MhListedAsset *listed =
		memcpy(MemoryContextAllocHuge(CurrentMemoryContext, count * sizeof(MhListedAsset)),
			   state->listed.values, count * sizeof(MhListedAsset));
	double *values = MemoryContextAllocHuge(CurrentMemoryContext, count * width * sizeof(double));
	MhAssetScales *scales = MH_PALLOC(MhAssetScales, count);
	MhCommitment *commitments = MH_PALLOC(MhCommitment, count);
	bool is_scaled = false;

	sort_listed(listed, count, &(Rows){state->rows.values, width});
	for (Size i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		mh_copy(width, MH_ROW(state->rows.values, listed[i].row, width), MH_ROW(values, i, width));
		scales[i] = listed[i].scales;
		commitments[i] = listed[i].commitment;
		is_scaled |= scales[i].importance != 1 || scales[i].cost_factor != 1;
	}
	return (Sorted){listed, {model, (int) count, values, is_scaled ? scales : NULL}, commitments};
}

static int
integer_option(const MhJson *options, const char *key, int least, int most, int fallback)
{
	MhJson member = mh_json_member(options, key);

	return mh_json_is_null(&member) ? fallback : (int) mh_json_integer(&member, least, most);
}

/* After its inventory. */
static void
ask(const MhProgrammeState *state, const MhJson *options, const MhScale *scale, int n_years,
	MhBudgetQuestion *question)
{
	MhJson target = mh_json_member(options, "target");
	MhJson list = mh_json_member(options, "weights");
	double weights[MH_MAX_STATES];
	bool warned = false;

	question->tolerance = mh_read_tolerance(options);
	question->horizon =
		integer_option(options, "horizon", n_years, MH_MAX_BUDGET_YEARS,
					   Max(DEFAULT_HORIZON, Min(state->n_budgets, MH_MAX_BUDGET_YEARS)));
	mh_json_state_weights(&list, scale, weights);
	if (!mh_json_is_null(&target))
		mh_read_targets(&target, scale, question);
	mh_read_aim(options, weights, question);
	if (question->n_targets == 0)
		mh_warn_if_idle(state->plan, &warned);
}

/* Texts that many rows share. */
typedef struct Texts
{
	Datum actions[MH_MAX_ACTIONS];
	Datum codes[MH_N_PROJECT_REASONS];
	Datum whys[MH_N_PROJECT_REASONS];
	const char *caveat;
} Texts;

/* Returns how many committed projects are not funded. */
static int
put_year(MhResult *result, const MhProgrammeState *state, const MhOpenModel *model,
		 const Sorted *sorted, const Texts *texts, const MhProgramme *programme, int t)
{
	double prices = mh_price_level(state->plan, t + 1);
	double total = 0;
	int n_broken = 0;

	for (int i = 0; i < programme->counts[t]; i++)
	{
		const MhProject *project = &programme->projects[t][i];
		const MhListedAsset *listed = &sorted->listed[project->asset];
		bool is_committed = project->reason == MH_PROJECT_COMMITTED;

		total += project->is_funded ? prices * project->cost : 0;
		n_broken += is_committed && !project->is_funded;
		mh_put_integer(result, state->first_year + t);
		mh_put_integer(result, i + 1);
		mh_put_text(result, listed->name);
		mh_put_state(result, model,
					 is_committed || project->action < 0
						 ? listed->state
						 : state->plan->core.actions[project->action].from);
		mh_put_number(result, mh_asset(&sorted->assets, project->asset)[MH_ASSET_QUANTITY]);
		mh_put(result, texts->actions[Max(project->action, 0)], project->action < 0);
		mh_put(result, texts->codes[project->reason], false);
		mh_put(result, BoolGetDatum(project->is_funded), false);
		mh_put_number(result, prices * project->cost);
		mh_put_number(result, prices * project->benefit);
		mh_put_number(result, project->benefit / project->cost);
		mh_put_number(result, project->is_funded ? total : NAN);
		mh_put_number(result, state->asset_rows.quantity_left_out);
		mh_put_number(result, state->asset_rows.quantity_unknown_group);
		mh_put_text(result, texts->caveat);
		mh_put(result, BoolGetDatum(t > 0 && !is_committed), false);
		mh_put_number(result, t > 0 ? project->chance : NAN);
		if (project->reason == MH_PROJECT_WAITING && !(project->benefit > 0))
			mh_put_text(result, NOT_WORTH_IT);
		else
			mh_put(result, texts->whys[project->reason], false);
		mh_end_row(result);
	}
	return n_broken;
}

static Datum
put_programme(FunctionCallInfo fcinfo, const MhProgrammeState *state, const MhOpenModel *model,
			  const Sorted *sorted, const MhProgramme *programme, int n_years)
{
	MhCaveats caveats = mh_caveats_of_rows(&state->asset_rows, model->core);
	Texts texts = {0};
	MhResult result;
	int n_broken = 0;

	caveats.is_rough = programme->is_rough;
	caveats.missed_year =
		programme->missed_year > 0 ? state->first_year + programme->missed_year - 1 : 0;
	texts.caveat = mh_caveat_text(caveats);
	for (int a = 0; a < state->plan->core.n_actions; a++)
		texts.actions[a] = CStringGetTextDatum(state->plan->names[a]);
	for (int reason = 0; reason < MH_N_PROJECT_REASONS; reason++)
	{
		texts.codes[reason] = CStringGetTextDatum(reasons[reason].code);
		texts.whys[reason] = CStringGetTextDatum(reasons[reason].why);
	}
	mh_begin_array(&result, fcinfo);
	result.fit_context = state->asset_rows.context;
	for (int t = 0; t < n_years; t++)
		n_broken += put_year(&result, state, model, sorted, &texts, programme, t);
	mh_warn_of_commitments(n_broken);
	return mh_end_array(&result);
}

PG_FUNCTION_INFO_V1(hazard_programme_final);
Datum
hazard_programme_final(PG_FUNCTION_ARGS)
{
	const MhProgrammeState *state = (const MhProgrammeState *) PG_GETARG_POINTER(0);

	mh_announce_asset_rows(&state->asset_rows, fcinfo->flinfo);
	if (state->rows.count == 0)
		PG_RETURN_NULL();

	const MhOpenModel *model = mh_open_model(PointerGetDatum(state->asset_rows.models.whole));
	MhJson options = mh_programme_options(state);
	int n_years = integer_option(
		&options, "years", 1, MH_MAX_PROGRAMME_YEARS,
		state->lists_budgets ? Min(state->n_budgets, MH_MAX_PROGRAMME_YEARS) : DEFAULT_YEARS);
	int n_cohorts = integer_option(&options, "cohorts", 1, MH_MAX_COHORTS, MH_DEFAULT_COHORTS);
	const double *budgets = mh_deflate_budgets(
		state->plan, mh_extend_budgets(state->plan, state->n_budgets, state->budgets));
	Sorted sorted = sort_assets(state, model->core);
	int *cohort_of = MH_PALLOC(int, state->rows.count);
	MhInventory inventory;
	MhBudgetQuestion question = {
		.inventory = &inventory, .plan = &state->plan->core, .wants_gains = true};
	MhProgramme programme;
	bool warned = false;
	MhPgHost pg;

	if (mh_form_cohorts(mh_enter_core(&pg, state->asset_rows.context), &sorted.assets, n_cohorts,
						&inventory, cohort_of) == MH_OK)
		mh_find_now(&pg.host, &inventory);
	mh_leave_core(&pg);
	ask(state, &options, &model->named->scale, n_years, &question);
	if (!mh_check_future(&question, &warned))
		PG_RETURN_NULL();
	mh_make_programme(mh_enter_core(&pg, state->asset_rows.context), &question, &sorted.assets,
					  cohort_of, sorted.commitments, budgets, n_years, &programme);
	mh_leave_core(&pg);
	mh_warn_of_gap(programme.gap);
	return put_programme(fcinfo, state, model, &sorted, &programme, n_years);
}
