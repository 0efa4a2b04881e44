/*
 * chain.h
 *	  The latent chain: one asset's future as a linear step from each year to the next, in any
 *	  family.
 *
 * A latent state is a state, a phase and a class.  A phase is what is remembered within a state,
 * such as how long it has lasted.  A class is what never changes, such as a speed.  A latent vector
 * runs by state, within that by phase, and within that by class.  It holds quantities when it is
 * carried forwards, and the costs to come when it is carried back.
 */
#ifndef MH_CHAIN_H
#define MH_CHAIN_H

#include "core/chain/classes.h"
#include "core/numeric/vector.h"

/* In place of the phase at which a repair leaves an asset. */
#define MH_SAME_PHASE (-1)
#define MH_SAME_CLASS (-1)

typedef struct MhChainRequest
{
	const MhRates *rates;  /* they must last as long as the chain */
	const MhRates *layout; /* those that decide its phases, so that near rates give near results */
	int n_years;           /* after so many, it need be only about right */
	MhStateSet starts;     /* the states in which assets will be put */
	double since;          /* the longest for which they will be */
	int n_classes;         /* for the factors, if the rates have any */
	uint64_t salt;         /* see classes.h */
	double age;            /* now, in a model with an age */
	bool renews;           /* some repair sets that to 0 */
	int fineness;          /* 1, or more for finer phases */
} MhChainRequest;

typedef struct MhChain MhChain;

/* Each leaves from undefined.  The year counts from 0. */
typedef void (*MhStep)(const MhChain *chain, int year, double *from, double *to);

struct MhChain
{
	int n_states;
	int n_classes;
	int size;
	int offsets[MH_MAX_STATES + 1]; /* by state, in a latent vector */
	int n_changing;                 /* the steps from this year on are all the same */
	int repaired_phase;
	int renewed_phase;
	int renewed_class; /* only with a renewed phase, where classes stand for ages */
	bool is_rough;     /* its shares may be off by 0.01 or more */

	/* Only if it is memoryless: a year's matrix, with which callers may take short cuts. */
	const double *matrix;

	MhStep step;
	MhStep step_back;

	/* Adds what has become of a quantity that was found in a state so many years ago. */
	MhStatus (*add_found)(MhHost *host, const MhChain *chain, int state, double since,
						  double quantity, double *latent);

	/* Only if the view is of recorded grades: adds each grade's total. */
	void (*add_grades)(const MhChain *chain, int year, const double *latent, double *quantities);

	/* Only in a family with repairs of its own: adds so many years of them, by state before and
	 * after. */
	void (*add_repairs)(const MhChain *chain, int year, double years, const double *latent,
						double *quantities);

	const MhRates *rates;
	const void *own; /* its kind's */
};

/* False if an asset's rates and state now decide its future. */
extern bool mh_has_memory(const MhModel *model);

/* It lives in the host's memory. */
extern MhStatus mh_build_chain(MhHost *host, const MhChainRequest *request, MhChain *chain);

/* For a builder: gives every state so many phases. */
extern void mh_lay_out_chain(MhChain *chain, int n_phases, int n_classes);

/* dense.c: the builder for families whose hazards do not depend on the time in a state. */
extern MhStatus mh_build_dense_chain(MhHost *host, const MhChainRequest *request, MhChain *chain);

static inline int
mh_state_width(const MhChain *chain, int state)
{
	return chain->offsets[state + 1] - chain->offsets[state];
}

/* Adds each state's total. */
static inline void
mh_add_states(const MhChain *chain, const double *latent, double *quantities)
{
	for (int i = 0; i < chain->n_states; i++)
		quantities[i] += chain->matrix != NULL
							 ? latent[i]
							 : mh_sum(mh_state_width(chain, i), latent + chain->offsets[i]);
}

/* The same for the grades of a year, if that is the view. */
static inline void
mh_add_viewed(const MhChain *chain, int year, const double *latent, double *quantities)
{
	if (chain->add_grades != NULL)
		chain->add_grades(chain, year, latent, quantities);
	else
		mh_add_states(chain, latent, quantities);
}

/* A repair of one state, and the probability of each state after it. */
typedef struct MhRepair
{
	int from;
	const double *to;
	bool renews;
} MhRepair;

/* Adds what the repair makes of a part of its state's quantities. */
extern void mh_add_repaired(const MhChain *chain, const MhRepair *repair, double part,
							const double *latent, double *after);

/* For each latent state within the repair's state, a cost plus the mean of the values after it. */
extern void mh_values_after(const MhChain *chain, const MhRepair *repair, double cost,
							const double *values, double *before);

/* Adds so many times a number for each state to all its latent states. */
extern void mh_add_by_state(const MhChain *chain, double times, const double *by_state,
							double *latent);

#endif
