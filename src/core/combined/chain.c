/*
 * chain.c
 *	  The latent chain of a combined model.  Its last phase holds the assets that were just
 *	  repaired.
 *
 * A year's matrix changes smoothly with the term of age, so it is tabulated at a few knots of that
 * and taken as linear between.  Where a repair can make an asset new, class 0 holds those that
 * still have their first age, and the other classes those at each knot, which move on at random.
 * In a future every year has rates of its own, so there is no table.
 */
#include "core/combined/family.h"
#include "core/numeric/wide.h"

#define KNOT_SPACING 0.15
#define MAX_KNOTS 40

typedef struct Table
{
	MhProcess process;
	int n_phases; /* of the process */
	double age;
	double first_term;
	MhCircumstances circumstances;
	MhRepairing repairing;
	int n_knots;
	double *matrices; /* by knot, latent state before, and after */
	double
		moving[MAX_KNOTS]; /* by knot, the part of the renewed that go on to the next in a year */
} Table;

static void
to_process(const MhChain *chain, const double *latent, int class, double *shares)
{
	const Table *table = chain->own;
	const double *landing = table->process.values + table->process.tables.landing;
	int m = table->n_phases;

	for (int i = 0; i < chain->n_states; i++)
	{
		const double *own = latent + chain->offsets[i] + class;

		for (int p = 0; p < m; p++)
			shares[i * m + p] = *MH_ROW(own, p, chain->n_classes) +
								landing[i * m + p] * *MH_ROW(own, m, chain->n_classes);
	}
}

/*
 * For values, a repaired asset's is the mean over where it lands.  No quantity stays in that phase.
 */
static void
add_to_chain(const MhChain *chain, double times, const double *shares, int class, bool are_values,
			 double *latent)
{
	const Table *table = chain->own;
	const double *landing = table->process.values + table->process.tables.landing;
	int m = table->n_phases;

	for (int i = 0; i < chain->n_states; i++)
	{
		double *own = latent + chain->offsets[i] + class;

		for (int p = 0; p < m; p++)
			*MH_ROW(own, p, chain->n_classes) += times * shares[i * m + p];
		if (are_values)
			*MH_ROW(own, m, chain->n_classes) +=
				times * mh_dot(m, MH_ROW(landing, i, m), MH_ROW(shares, i, m));
	}
}

static void
add_product(const Table *table, int knot, double times, const double *from, bool back, double *to)
{
	int size = table->process.tables.n_latent;
	const double *matrix = MH_ROW(table->matrices, knot, size * size);

	for (int l = 0; l < size && times > 0; l++)
		if (back)
			to[l] += times * mh_dot(size, MH_ROW(matrix, l, size), from);
		else
			mh_add_scaled(size, times * from[l], MH_ROW(matrix, l, size), to);
}

static void
flow_in_future(const Table *table, int year, double term, const double *from, bool back, double *to)
{
	MhCircumstances circumstances = table->circumstances;
	double exposures[MH_MAX_COMBINED_STATES];

	mh_copy(table->process.tables.n_latent, from, to);
	if (mh_largest_magnitude(table->process.tables.n_latent, from) == 0)
		return;
	circumstances.age = mh_age_of_term(term) - 0.5;
	circumstances.elapsed = year;
	mh_find_exposures(&table->process, &circumstances, 1, exposures);
	mh_flow(&table->process, exposures, table->repairing, back, to);
}

/* Among the knots. */
static double
place_of(const Table *table, int year, int class)
{
	double place = class > 0
					   ? class - 1
					   : (mh_age_term(table->age + year + 0.5) - table->first_term) / KNOT_SPACING;

	return mh_max(mh_min(place, table->n_knots - 1), 0);
}

static void
multiply(const Table *table, int year, int class, const double *from, bool back, double *to)
{
	double place = place_of(table, year, class);

	if (table->process.future != NULL)
	{
		flow_in_future(table, year, table->first_term + place * KNOT_SPACING, from, back, to);
		return;
	}
	mh_fill(table->process.tables.n_latent, 0, to);
	add_product(table, (int) place, 1 - (place - floor(place)), from, back, to);
	add_product(table, (int) ceil(place), place - floor(place), from, back, to);
}

static void
pass(const MhChain *chain, int year, const double *from, double *to, bool back)
{
	const Table *table = chain->own;
	int m = table->n_phases;
	double before[MH_MAX_LATENT] = {0};
	double after[MH_MAX_LATENT];

	year = year < chain->n_changing ? year : chain->n_changing;
	mh_fill(chain->size, 0, to);
	for (int class = 0; class < chain->n_classes; class ++)
	{
		double moving = class > 0 ? table->moving[class - 1] : 0;
		int next = moving > 0 ? class + 1 : class;

		for (int l = 0; l < chain->n_states * m && back; l++)
		{
			const double *values = MH_ROW(from + chain->offsets[l / m], l % m, chain->n_classes);

			before[l] = (1 - moving) * values[class] + moving * values[next];
		}
		if (!back)
			to_process(chain, from, class, before);
		multiply(table, year, class, before, back, after);
		add_to_chain(chain, back ? 1 : 1 - moving, after, class, back, to);
		if (!back && moving > 0)
			add_to_chain(chain, moving, after, next, false, to);
	}
}

static void pass_wide(const MhChain *chain, int year, const double *from, double *to, bool back);
MH_WIDE(pass_wide, pass,
		(const MhChain *chain, int year, const double *from, double *to, bool back),
		(chain, year, from, to, back));

static void
step(const MhChain *chain, int year, double *from, double *to)
{
	pass_wide(chain, year, from, to, false);
}

static void
step_back(const MhChain *chain, int year, double *from, double *to)
{
	pass_wide(chain, year, from, to, true);
}

static MhStatus
add_found(MhHost *host, const MhChain *chain, int state, double since, double quantity,
		  double *latent)
{
	const Table *table = chain->own;
	MhCircumstances circumstances;
	double shares[MH_MAX_LATENT];

	mh_place_asset(&table->process, chain->rates, state, &circumstances, shares);
	circumstances.age = mh_max(table->age - since, 0);
	circumstances.elapsed = -since;
	mh_pass_time(&table->process, table->repairing, since, &circumstances, shares);
	add_to_chain(chain, quantity, shares, 0, false, latent);
	return host->status;
}

static void
add_grades(const MhChain *chain, int year, const double *latent, double *quantities)
{
	const Table *table = chain->own;
	double shares[MH_MAX_LATENT];
	double grades[MH_MAX_COMBINED_STATES];

	for (int class = 0; class < chain->n_classes; class ++)
	{
		to_process(chain, latent, class, shares);
		mh_latent_to_grades(&table->process, mh_year_to_come(&table->process, year), shares,
							grades);
		mh_add_scaled(chain->n_states, 1, grades, quantities);
	}
}

static void
add_repairs(const MhChain *chain, int year, double years, const double *latent, double *quantities)
{
	const Table *table = chain->own;
	const MhTables *tables = &table->process.tables;
	const double *values = table->process.values;
	int n = chain->n_states;

	for (int class = 0; class < chain->n_classes && tables->has_repairs; class ++)
	{
		MhCircumstances circumstances = table->circumstances;
		double exposures[MH_MAX_COMBINED_STATES];
		double shares[MH_MAX_LATENT] = {0};

		circumstances.age =
			mh_age_of_term(table->first_term + place_of(table, year, class) * KNOT_SPACING) - 0.5;
		mh_find_exposures(&table->process, &circumstances, 1, exposures);
		to_process(chain, latent, class, shares);
		for (int l = 0; l < tables->n_latent; l++)
			for (int kind = 0, i = l / tables->n_phases; kind <= tables->n_kinds; kind++)
				mh_add_scaled(i + 1,
							  years * exposures[n - 1] * shares[l] * values[tables->ready + l],
							  values + mh_repair_row(tables, kind, i), MH_ROW(quantities, i, n));
	}
}

/* A knot stands for the ages that are nearer to it than to the next. */
static void
tabulate(int knot, Table *table)
{
	int size = table->process.tables.n_latent;
	double term = table->first_term + knot * KNOT_SPACING;
	double youngest = knot > 0 ? mh_age_of_term(term - KNOT_SPACING / 2) : 0;
	MhCircumstances circumstances = table->circumstances;
	double exposures[MH_MAX_COMBINED_STATES];

	table->moving[knot] = knot + 1 < table->n_knots
							  ? mh_min(1 / (mh_age_of_term(term + KNOT_SPACING / 2) - youngest), 1)
							  : 0;
	if (table->matrices == NULL)
		return;
	circumstances.age = mh_age_of_term(term) - 0.5;
	mh_find_exposures(&table->process, &circumstances, 1, exposures);
	for (int l = 0; l < size; l++)
	{
		double *row = MH_ROW(table->matrices, knot * size + l, size);

		row[l] = 1;
		mh_flow(&table->process, exposures, table->repairing, false, row);
	}
}

MhStatus
mh_build_combined_chain(MhHost *host, const MhChainRequest *request, MhChain *chain)
{
	const MhRates *rates = request->rates;
	const MhCombined *combined = rates->model->combined;
	bool renews = request->renews && mh_has_part(combined, MH_PART_AGE);
	Table *table = MH_NEW(host, Table, 1);

	if (table == NULL ||
		mh_create_process(host, rates->model, rates->coefficients, &table->process) != MH_OK)
		return host->status;

	int size = table->process.tables.n_latent;

	table->n_phases = table->process.tables.n_phases;
	table->age = rates->past != NULL && rates->past->age >= 0 ? rates->past->age : 0;
	table->first_term = mh_age_term(renews ? 0.5 : table->age + 0.5);
	table->n_knots = !mh_has_part(combined, MH_PART_AGE)
						 ? 1
						 : (int) mh_min(1 + ceil((mh_age_term(table->age + request->n_years + 0.5) -
												  table->first_term) /
												 KNOT_SPACING),
										MAX_KNOTS);
	table->process.future = rates->future;
	table->repairing = mh_repairing_of(rates->view);
	table->circumstances.year = NAN;
	mh_set_rates(&table->process, rates->rates, rates->columns, &table->circumstances);
	if (rates->future == NULL)
		table->matrices = MH_NEW(host, double, table->n_knots *size *size);
	for (int knot = 0; knot < table->n_knots && !mh_stopped(host); knot++)
		tabulate(knot, table);
	mh_lay_out_chain(chain, table->n_phases + 1, renews ? 1 + table->n_knots : 1);
	chain->n_changing =
		mh_has_part(combined, MH_PART_AGE) || rates->future != NULL ? request->n_years : 0;
	chain->repaired_phase = chain->renewed_phase = table->n_phases;
	chain->renewed_class = renews ? 1 : MH_SAME_CLASS;
	chain->step = step;
	chain->step_back = step_back;
	chain->add_found = add_found;
	chain->add_repairs = add_repairs;
	chain->add_grades = rates->view.recorded_grades ? add_grades : NULL;
	chain->own = table;
	return host->status;
}
