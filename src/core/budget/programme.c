/*
 * programme.c
 *	  The optimiser says how much of each action a year should have, and what each is worth to
 *	  each cohort.  Whole assets then fill that mix, the likeliest to need it first.  knapsack.c
 *	  spends what they leave.
 */
#include "core/budget/programme.h"

#include <gsl/gsl_heapsort.h>

#include "core/budget/tracks.h"

/* A less likely state gets no place in the mix, and one below the second no work outside it. */
#define LEAST_CHANCE 0.01
#define LIKELY 0.5

/* A smaller part of a state is the optimiser's rounding. */
#define LEAST_PART 1e-4

/*
 * As parts of a cost.  Work at a target's margin has no benefit but for the error of the prices. So
 * in the mix it gets at least the first, and outside the mix it needs the second.
 */
#define LEAST_MIX_BENEFIT 1e-6
#define TARGET_MARGIN 0.05

/* In the order in which they are paid for. */
enum
{
	TIER_FORCED,
	TIER_MIX,
	TIER_STAND_IN, /* for the mix, from cohorts that the optimiser passed over */
	TIER_UNLIKELY, /* for the mix, though the asset is probably in another state */
	TIER_SPARE
};

/* An action on the assets of one track. */
typedef struct Proposal
{
	int tier;
	int track;
	int action;
	int state;
	double chance;
	double part;       /* of the cohort's quantity in that state, in the optimiser's schedule */
	double ratio;      /* of benefit to cost */
	MhUrgency urgency; /* of the track's first asset */
} Proposal;

typedef struct Planner
{
	MhHost *host;
	const MhBudgetQuestion *question;
	const MhAssets *assets;
	const MhCommitment *commitments;
	const int *cohort_of;
	MhStock stock;
	MhOptimum optimum;
	MhProjection projection;
	MhTracks tracks;
	int16_t *actions; /* by asset, the year's */
	bool *has_had_work;
} Planner;

/* An asset's place in a year's list. */
typedef struct Entry
{
	int asset;
	const Proposal *proposal;
} Entry;

typedef struct Year
{
	int number;
	double left;
	int n_proposals;
	Proposal *proposals;
	int count;
	Entry *entries;
	MhBidder *bidders;
	int *place_of; /* by asset, plus 1 */
} Year;

static double
of_schedule(const Planner *planner, const double *values, int cohort, int year, int action)
{
	return MH_ROW(values, cohort * planner->question->horizon + year - 1,
				  planner->question->plan->n_actions)[action];
}

static double
cost_of(const Planner *planner, int asset, int action)
{
	const MhAssetScales *scales = planner->assets->scales;

	return mh_asset(planner->assets, asset)[MH_ASSET_QUANTITY] *
		   planner->question->plan->actions[action].cost *
		   (scales != NULL ? scales[asset].cost_factor : 1);
}

/* Where condition is the aim, money that is not spent is worth nothing. */
static double
net_of(const Planner *planner, double gain, double cost)
{
	return planner->question->aim != NULL ? gain : gain - cost;
}

static MhOffer
offer_of(const Planner *planner, int year, int asset, int action)
{
	double cost = cost_of(planner, asset, action);
	double gain =
		mh_asset(planner->assets, asset)[MH_ASSET_QUANTITY] *
		of_schedule(planner, planner->optimum.gains, planner->cohort_of[asset], year, action);

	return (MhOffer){action, MH_WORK_BENEFIT, cost, net_of(planner, gain, cost), 0};
}

static bool
is_worthwhile(const Planner *planner, double benefit, double cost)
{
	return benefit > (planner->question->n_targets > 0 && planner->question->aim == NULL
						  ? TARGET_MARGIN * cost
						  : 0);
}

static bool
fills_mix(const Proposal *proposal)
{
	return proposal->tier != TIER_FORCED && proposal->tier != TIER_SPARE;
}

/* Equal cohorts get numbers that differ in their last digits, which must not decide their order. */
static double
to_six_digits(double value)
{
	int exponent;
	double fraction = frexp(value, &exponent);

	return ldexp(rint(ldexp(fraction, 20)), exponent - 20);
}

static int
compare_proposals(const void *left, const void *right)
{
	const Proposal *a = left;
	const Proposal *b = right;
	double gaps[] = {
		a->tier - b->tier,     rint(10 * b->chance * b->part) - rint(10 * a->chance * a->part),
		b->chance - a->chance, b->ratio - a->ratio,
		b->state - a->state,   mh_compare_urgencies(&a->urgency, &b->urgency),
		a->action - b->action};

	for (size_t i = 0; i < sizeof(gaps) / sizeof(*gaps); i++)
		if (gaps[i] < 0 || gaps[i] > 0)
			return gaps[i] < 0 ? -1 : 1;
	return 0;
}

/* Returns how many, and writes them unless proposals is NULL. */
static int
propose(const Planner *planner, int t, int year, Proposal *proposals)
{
	const MhTrack *track = &planner->tracks.tracks[t];
	const MhPlan *plan = planner->stock.cohorts[track->cohort].plan;
	MhUrgency urgency = mh_urgency_of(planner->assets, planner->tracks.members[track->first]);
	double chances[MH_MAX_STATES];
	int least[MH_MAX_STATES];
	int count = 0;

	mh_track_chances(&planner->tracks, track, chances);
	mh_least_actions(planner->question->plan, least);
	for (int a = 0; a < plan->n_actions; a++)
	{
		const MhAction *action = &plan->actions[a];
		double part = of_schedule(planner, planner->optimum.schedule.parts, track->cohort, year, a);
		double benefit =
			net_of(planner, of_schedule(planner, planner->optimum.gains, track->cohort, year, a),
				   action->cost);
		bool is_likely = chances[action->from] >= LIKELY && mh_may_take(plan, action);
		bool is_mixed = chances[action->from] >= LEAST_CHANCE && part > LEAST_PART;
		bool is_spare = is_likely && (is_worthwhile(planner, benefit, action->cost) ||
									  planner->assets->scales != NULL);
		bool is_in[] = {[TIER_FORCED] = is_likely && least[action->from] == a,
						[TIER_MIX] = is_mixed && chances[action->from] >= LIKELY,
						[TIER_STAND_IN] = is_spare && !is_mixed && year > 1,
						[TIER_UNLIKELY] = is_mixed && chances[action->from] < LIKELY,
						[TIER_SPARE] = is_spare};

		for (int tier = 0; tier <= TIER_SPARE; tier++)
		{
			bool is_scheduled = tier == TIER_MIX || tier == TIER_UNLIKELY;

			if (is_in[tier] && proposals != NULL)
				proposals[count] =
					(Proposal){.tier = tier,
							   .track = t,
							   .action = a,
							   .state = action->from,
							   .chance = is_scheduled ? to_six_digits(chances[action->from]) : 1,
							   .part = is_scheduled ? part : 0,
							   .ratio = to_six_digits(benefit / (action->cost + 1e-200)),
							   .urgency = urgency};
			count += is_in[tier];
		}
	}
	return count;
}

static void
list_proposals(const Planner *planner, Year *year)
{
	int count = 0;

	for (int t = 0; t < planner->tracks.count; t++)
		count += propose(planner, t, year->number, NULL);
	year->proposals = MH_NEW(planner->host, Proposal, count);
	for (int t = 0; t < planner->tracks.count && !mh_stopped(planner->host); t++)
		year->n_proposals += propose(planner, t, year->number, year->proposals + year->n_proposals);
	if (year->n_proposals > 0)
		gsl_heapsort(year->proposals, year->n_proposals, sizeof(Proposal), compare_proposals);
}

static bool
is_free(const Planner *planner, int asset, int year)
{
	return planner->commitments[asset].action < 0 || planner->commitments[asset].year < year;
}

/*
 * The proposal's own offer comes first, and then the others of its state that are worth
 * their cost.
 */
static MhBidder *
enter(const Planner *planner, const Proposal *proposal, int asset, MhOffer *offers, Year *year)
{
	const MhPlan *plan = planner->question->plan;
	MhBidder *bidder = &year->bidders[year->count];

	*bidder = (MhBidder){offers, 1, -1};
	offers[0] = offer_of(planner, year->number, asset, proposal->action);
	offers[0].reason = proposal->tier == TIER_FORCED ? MH_WORK_FORCED : MH_WORK_BENEFIT;
	if (fills_mix(proposal))
		offers[0].benefit = mh_max(offers[0].benefit, LEAST_MIX_BENEFIT * offers[0].cost);
	for (int a = 0; a < plan->n_actions; a++)
		if (plan->actions[a].from == proposal->state && a != proposal->action &&
			mh_may_take(plan, &plan->actions[a]))
		{
			MhOffer offer = offer_of(planner, year->number, asset, a);

			if (is_worthwhile(planner, offer.benefit, offer.cost))
				offers[bidder->n_offers++] = offer;
		}
	year->entries[year->count] = (Entry){asset, proposal};
	year->place_of[asset] = ++year->count;
	return bidder;
}

static int
count_most_offers(const MhPlan *plan)
{
	int counts[MH_MAX_STATES] = {0};
	int most = 0;

	for (int a = 0; a < plan->n_actions; a++)
		most = ++counts[plan->actions[a].from] > most ? counts[plan->actions[a].from] : most;
	return most;
}

/* The last asset of an action may pass its quantity in the mix, so that a target is not just
 * missed. */
static void
fund_proposals(const Planner *planner, Year *year)
{
	const MhPlan *plan = planner->question->plan;
	MhOffer *offers = mh_reserve(
		planner->host, (size_t) planner->assets->count * count_most_offers(plan), sizeof(MhOffer));
	double wanted[MH_MAX_ACTIONS];

	mh_copy(plan->n_actions, MH_ROW(planner->projection.work, year->number, plan->n_actions),
			wanted);
	for (const Proposal *proposal = year->proposals;
		 proposal < year->proposals + year->n_proposals && !mh_stopped(planner->host); proposal++)
	{
		const MhTrack *track = &planner->tracks.tracks[proposal->track];

		for (int m = track->first;
			 m < track->end &&
			 (!fills_mix(proposal) || wanted[proposal->action] > 1e-9 * planner->stock.total);
			 m++)
		{
			int asset = planner->tracks.members[m];

			if (year->place_of[asset] > 0 || !is_free(planner, asset, year->number) ||
				(proposal->tier == TIER_UNLIKELY &&
				 (planner->has_had_work[asset] || planner->commitments[asset].action >= 0)))
				continue;

			MhOffer offer = offer_of(planner, year->number, asset, proposal->action);

			if ((proposal->tier == TIER_SPARE || proposal->tier == TIER_STAND_IN) &&
				!is_worthwhile(planner, offer.benefit, offer.cost))
				continue;

			MhBidder *bidder = enter(planner, proposal, asset, offers, year);

			offers += bidder->n_offers;
			if (offer.cost > year->left)
				continue;
			bidder->chosen = 0;
			year->left -= offer.cost;
			wanted[proposal->action] -= mh_asset(planner->assets, asset)[MH_ASSET_QUANTITY];
		}
	}
}

static MhProjectReason
reason_of(const Planner *planner, const Entry *entry, const MhBidder *bidder)
{
	const MhCohortChain *cohort = &planner->stock.cohorts[planner->cohort_of[entry->asset]];

	if (MH_HAS_STATE(cohort->plan->forced, entry->proposal->state))
		return MH_PROJECT_FORCED;
	if (!fills_mix(entry->proposal) || bidder->chosen != 0)
		return MH_PROJECT_SPARE;
	if (planner->question->aim != NULL)
		return MH_PROJECT_CONDITION;
	return planner->question->n_targets > 0 && cohort->policy.actions[entry->proposal->state] < 0
			   ? MH_PROJECT_TARGET
			   : MH_PROJECT_BENEFIT;
}

/* Writes the projects, and returns how many. */
static int
list_commitments(const Planner *planner, Year *year, MhProject *projects)
{
	int count = 0;

	for (int asset = 0; asset < planner->assets->count; asset++)
	{
		MhCommitment own = planner->commitments[asset];

		if (own.action < 0 || own.year != year->number)
			continue;

		double cost = cost_of(planner, asset, own.action);

		projects[count++] = (MhProject){
			asset, (int16_t) own.action, MH_PROJECT_COMMITTED, cost <= year->left, NAN, cost, NAN};
		year->left -= cost <= year->left ? cost : 0;
	}
	return count;
}

/* Those that are funded, and forced work that is not. */
static int
list_projects(const Planner *planner, const Year *year, MhProject *projects)
{
	double chances[MH_MAX_STATES];
	int known_track = -1;
	int count = 0;

	for (int i = 0; i < year->count; i++)
	{
		const Entry *entry = &year->entries[i];
		const MhBidder *bidder = &year->bidders[i];
		const MhOffer *offer = &bidder->offers[bidder->chosen > 0 ? bidder->chosen : 0];

		if (bidder->chosen < 0 && offer->reason != MH_WORK_FORCED)
			continue;
		if (entry->proposal->track != known_track)
		{
			known_track = entry->proposal->track;
			mh_track_chances(&planner->tracks, &planner->tracks.tracks[known_track], chances);
		}
		planner->actions[entry->asset] =
			(int16_t) (bidder->chosen >= 0 ? offer->action : MH_NO_ACTION);
		planner->has_had_work[entry->asset] |= bidder->chosen >= 0;
		projects[count++] = (MhProject){entry->asset,
										(int16_t) offer->action,
										(int8_t) reason_of(planner, entry, bidder),
										bidder->chosen >= 0,
										(float) chances[entry->proposal->state],
										offer->cost,
										offer->benefit};
	}
	return count;
}

/* So that a reader finds the worst assets, with the action that is worth most for its cost. */
static int
list_waiting(const Planner *planner, MhProject *projects)
{
	const MhPlan *plan = planner->question->plan;
	int worst = plan->n_states - 1;
	int count = 0;

	for (int m = 0; m < planner->assets->count && !MH_HAS_STATE(plan->forced, worst); m++)
	{
		int asset = planner->tracks.members[m];
		MhOffer best = {MH_NO_ACTION, .cost = NAN, .benefit = NAN};

		if (mh_asset(planner->assets, asset)[MH_ASSET_STATE] != worst ||
			planner->actions[asset] >= 0 || !is_free(planner, asset, 1))
			continue;
		for (int a = 0; a < plan->n_actions; a++)
		{
			MhOffer offer = offer_of(planner, 1, asset, a);

			if (plan->actions[a].from == worst &&
				!(offer.benefit * best.cost <= best.benefit * offer.cost))
				best = offer;
		}
		projects[count++] = (MhProject){
			asset, (int16_t) best.action, MH_PROJECT_WAITING, false, 1, best.cost, best.benefit};
	}
	return count;
}

/* Returns the number of projects, of which each asset has at most one. */
static int
plan_year(const Planner *planner, int number, double budget, MhProject *projects)
{
	MhHost *host = planner->host;
	MhChunk *mark = mh_mark(host);
	int n_assets = planner->assets->count;
	Year year = {.number = number,
				 .left = budget * (1 + MH_BUDGET_ROUNDING),
				 .entries = mh_reserve(host, n_assets, sizeof(Entry)),
				 .bidders = mh_reserve(host, n_assets, sizeof(MhBidder)),
				 .place_of = MH_NEW(host, int, n_assets)};
	int count = list_commitments(planner, &year, projects);

	for (int asset = 0; asset < n_assets; asset++)
		planner->actions[asset] = MH_NO_ACTION;
	list_proposals(planner, &year);
	fund_proposals(planner, &year);
	if (host->status == MH_OK && mh_spend_rest(host, year.count, year.bidders, year.left) == MH_OK)
		count += list_projects(planner, &year, projects + count);
	if (host->status == MH_OK && number == 1)
		count += list_waiting(planner, projects + count);
	mh_release(host, mark);
	return count;
}

static MhProject *
keep_funded_first(MhHost *host, int count, const MhProject *projects)
{
	MhProject *kept = MH_NEW(host, MhProject, count);
	MhProject *next = kept;

	for (int is_funded = 1; is_funded >= 0 && kept != NULL; is_funded--)
		for (int i = 0; i < count; i++)
			if (projects[i].is_funded == is_funded)
				*next++ = projects[i];
	return kept;
}

/* The optimiser gets what commitments leave. */
static MhStatus
find_mix(Planner *planner, const double *budgets)
{
	const MhBudgetQuestion *question = planner->question;
	double rest[MH_MAX_BUDGET_YEARS];

	mh_copy(question->horizon, budgets, rest);
	for (int asset = 0; asset < planner->assets->count; asset++)
	{
		MhCommitment own = planner->commitments[asset];

		if (own.action >= 0 && own.year <= question->horizon &&
			cost_of(planner, asset, own.action) <= rest[own.year - 1] * (1 + MH_BUDGET_ROUNDING))
			rest[own.year - 1] =
				mh_max(rest[own.year - 1] - cost_of(planner, asset, own.action), 0);
	}
	if (mh_create_projection(planner->host, question, &planner->projection) != MH_OK ||
		mh_find_schedule(planner->host, question, rest, &planner->stock, &planner->optimum) !=
			MH_OK)
		return planner->host->status;
	return mh_run_stock(planner->host, &planner->stock, &planner->optimum.schedule, rest,
						&planner->projection);
}

MhStatus
mh_make_programme(MhHost *host, const MhBudgetQuestion *question, const MhAssets *assets,
				  const int *cohort_of, const MhCommitment *commitments, const double *budgets,
				  int n_years, MhProgramme *programme)
{
	Planner planner = {host,
					   question,
					   assets,
					   commitments,
					   cohort_of,
					   .actions = MH_NEW(host, int16_t, assets->count),
					   .has_had_work = MH_NEW(host, bool, assets->count)};
	MhProject *projects = mh_reserve(host, assets->count, sizeof(MhProject));

	*programme = (MhProgramme){0};
	if (host->status != MH_OK || find_mix(&planner, budgets) != MH_OK ||
		mh_lay_tracks(host, &planner.stock, assets, cohort_of, &planner.tracks) != MH_OK)
		return host->status;
	for (int t = 0; t < n_years && !mh_stopped(host); t++)
	{
		programme->counts[t] = plan_year(&planner, t + 1, budgets[t], projects);
		programme->projects[t] = keep_funded_first(host, programme->counts[t], projects);
		if (t + 1 < n_years && host->status == MH_OK)
			mh_follow_tracks(host, planner.actions, &planner.tracks);
	}
	for (int year = question->horizon; year > 0; year--)
		if (mh_target_excess(question, &planner.projection, year) > MH_TARGET_TOLERANCE)
			programme->missed_year = year;
	programme->is_rough = planner.stock.is_rough;
	programme->gap = planner.optimum.gap;
	return host->status;
}
