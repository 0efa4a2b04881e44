/*
 * combined.h
 *	  Deterioration, repairs, grading errors, stays, age and drift in one hidden Markov process.
 *
 * Each state is a row of phases.  An asset enters the first, moves along them, and may leave for
 * the next state from any.  The rates are scaled so that the mean stay is one over the state's
 * hazard.  A repair leads from a state to a better one, or if it is recorded perhaps to the same.
 * A grade may be one off.  docs/methods.md has the formulas.
 *
 * In a model of measurements the phases are the gauge's bands, which an asset passes in turn.
 */
#ifndef MH_COMBINED_H
#define MH_COMBINED_H

#include <math.h>

#include "core/model/gauge.h"
#include "core/model/model.h"
#include "core/numeric/vector.h"

#define MH_MAX_COMBINED_STATES 20
#define MH_N_PHASES 3
#define MH_MAX_LATENT (MH_MAX_COMBINED_STATES * MH_N_PHASES)
#define MH_AGE_UNIT 5.0
#define MH_MAX_KINDS 8
#define MH_MAX_DRIFT_YEARS 50
#define MH_MAX_SPREAD 3.0

/*
 * Of the log of the multiple of repairs that covariates give.  An asset that needs none sets no
 * limit.
 */
#define MH_MAX_REPAIR_TERMS 3.0

typedef enum MhPart
{
	MH_PART_REPAIRS,
	MH_PART_ERRORS,
	MH_PART_STAYS,
	MH_PART_AGE,
	MH_PART_DRIFT,
	MH_N_PARTS
} MhPart;

#define MH_ALL_PARTS ((1U << MH_N_PARTS) - 1)

/* A model of measurements always has these, as its noise and its bands. */
#define MH_MEASURED_PARTS (1U << MH_PART_ERRORS | 1U << MH_PART_STAYS)

/* The extra coefficients come in these blocks.  One whose part is not used is empty. */
typedef enum MhExtraBlock
{
	MH_BLOCK_AGE,     /* the power of age in each transition, and then in repairs */
	MH_BLOCK_WEAR,    /* by transition, how its rate rises along the phases */
	MH_BLOCK_PACE,    /* by transition, the log rate of moving along them */
	MH_BLOCK_FOUND,   /* by transition, the slope along them of the odds at a first inspection */
	MH_BLOCK_PHASES,  /* see the list below */
	MH_BLOCK_KIND,    /* the log odds of a grade one too good, from the second state on */
	MH_BLOCK_HARSH,   /* and of one too bad, up to the last but one */
	MH_BLOCK_NOISE,   /* by state, the log of the scale of a measurement's noise, as a position */
	MH_BLOCK_GROSS,   /* the log odds that a measurement says nothing */
	MH_BLOCK_FIRST,   /* the log odds of each state at a first inspection */
	MH_BLOCK_REPAIRS, /* log rates by kind of work, state, and state after it; see mh_repair_place
					   */
	MH_BLOCK_REFRESH, /* by state, the log rate of unrecorded work that leads to its first band */
	MH_BLOCK_REPAIR_TERMS, /* the slope of the log rate of repairs by each scaled column */
	MH_N_BLOCKS
} MhExtraBlock;

/* Each is a slope along the phases.  With measurements, each state has its own first two. */
enum
{
	MH_PHASE_READY,   /* of the rate of repairs */
	MH_PHASE_LANDING, /* of the odds after a repair */
	MH_PHASE_TILT,    /* of the odds of a harsh grade against a kind one */
	MH_N_PHASE_SLOPES
};

/*
 * What differs from year to year.  The first two are added to log rates, and the last to log odds.
 */
typedef enum MhDrift
{
	MH_DRIFT_WEAR,
	MH_DRIFT_REPAIRS,
	MH_DRIFT_LEAN,
	MH_N_DRIFTS
} MhDrift;

/* With measurements a lean is a shift of the positions, in this unit. */
#define MH_LEAN_UNIT 0.03

/* A year's effect is the sum of these.  The lasting one is 0 in the last years. */
enum
{
	MH_PASSING,
	MH_LASTING,
	MH_N_SPANS
};

#define MH_N_SERIES (MH_N_DRIFTS * MH_N_SPANS)

typedef struct MhCombined
{
	unsigned parts;
	int n_kinds; /* of recorded work */
	int starts[MH_N_BLOCKS + 1];
	double age_center; /* of the term of age; an age that is not known is taken as that */

	/* By state, the typical age of the assets found in it. */
	double typical_ages[MH_MAX_COMBINED_STATES];

	int first_year;
	int n_years; /* 0 without drift */
	double effects[MH_N_SERIES][MH_MAX_DRIFT_YEARS];
	double errors[MH_N_SERIES][MH_MAX_DRIFT_YEARS];
	double spreads[MH_N_SERIES]; /* the standard deviation of a year's effect, or of its change */

	/* The spreads that ranges allow for, with or without the part.  See future.h. */
	double spreads_ahead[MH_N_SERIES];
	bool assumes_drift; /* the rows told little of them */
	int n_surveys;      /* calendar years that hold some grades */
} MhCombined;

static inline bool
mh_has_part(const MhCombined *combined, MhPart part)
{
	return (combined->parts >> part & 1) != 0;
}

static inline int
mh_block_size(const MhCombined *combined, MhExtraBlock block)
{
	return combined->starts[block + 1] - combined->starts[block];
}

/* Within its block.  Kind 0 is the work that is not recorded, which always improves the state. */
static inline int
mh_repair_place(int n_states, int kind, int from, int to)
{
	return kind == 0 ? from * (from - 1) / 2 + to
					 : n_states * (n_states - 1) / 2 + (kind - 1) * n_states * (n_states + 1) / 2 +
						   from * (from + 1) / 2 + to;
}

/* Hazards go by a power of this, which unlike an exponential is safe to carry past the data. */
static inline double
mh_age_term(double years)
{
	return log1p(years / MH_AGE_UNIT);
}

static inline double
mh_age_of_term(double term)
{
	return MH_AGE_UNIT * expm1(term);
}

/* Sets the starts of the blocks after the coefficients of the hazards, and the model's counts. */
extern void mh_lay_out_combined(MhModel *model, int n_hazard_coefficients);

/*
 * What the extra coefficients say of every asset.  All are places in one array of values, so that a
 * gradient can have the same form.  A latent state is a state times the phases, plus a phase.
 */
typedef struct MhTables
{
	int n_states;
	int n_phases;
	int n_latent;
	int n_kinds;
	bool has_repairs;
	bool has_errors;
	const MhGauge *gauge;

	int exits;    /* by latent state, as multiples of the state's hazard */
	int advances; /* likewise */
	int kind;     /* by latent state, the odds of each error */
	int harsh;
	int noise; /* with a gauge these two take their places: the scale, and the odds of a gross error
				*/
	int gross;
	int first;   /* by latent state, the probability at a first inspection */
	int ready;   /* by latent state, the multiple of the rate of repairs */
	int landing; /* by latent state, the probability after a repair to its state */
	int totals;  /* by state, the rate of all repairs */
	int repairs; /* by kind, state and state after it */
	int size;
} MhTables;

extern MhTables mh_lay_out_tables(const MhModel *model);
extern void mh_fill_tables(const MhModel *model, const MhTables *tables, const double *coefficients,
						   double *values);

static inline int
mh_repair_row(const MhTables *tables, int kind, int from)
{
	return tables->repairs + (kind * tables->n_states + from) * tables->n_states;
}

/* The transition whose hazard sets the pace within a state.  The last state has none of its own. */
static inline int
mh_pacing(const MhTables *tables, int state)
{
	return state + 1 < tables->n_states ? state : state - 1;
}

/* The part of a span of years that falls in one of the drift's.  The first and last have no end. */
static inline double
mh_year_share(int n_years, int year, double begins, double years)
{
	double from = year > 0 ? mh_max(begins, year) : begins;
	double to = year + 1 < n_years ? mh_min(begins + years, year + 1) : begins + years;

	return mh_max(to - from, 0) / years;
}

static inline int
mh_drift_year(int n_years, double time)
{
	return (int) mh_max(mh_min(time, n_years - 1), 0);
}

#endif
