/*
 * network.h
 *	  Models on any graph, samples of pairs or of histories for them, and their likelihoods by
 *	  other means.
 */
#ifndef TEST_NETWORK_H
#define TEST_NETWORK_H

#include "study.h"

typedef enum Confusions
{
	NO_CONFUSIONS, /* the Markov family */
	FREE_CONFUSIONS,
	FIXED_CONFUSIONS,
	MIXED_CONFUSIONS /* too good a grade is fixed, and too bad a one is free */
} Confusions;

/* There are two numeric covariates, which change from each step to the next. */
typedef struct Layout
{
	MhGraph graph;
	MhLink link;
	bool shared; /* the second covariate */
	Confusions confusions;
	bool from_new; /* every other history */
} Layout;

typedef struct Network
{
	Layout layout;
	MhSample sample;
	MhModel model;
	MhFindings findings;
} Network;

/* State 0, then layers of states, each of which leads to every state of the next layer. */
extern MhGraph layered_graph(int n_layers, int width);

extern Network *new_network(Layout layout);

/* A block for each two states of which the first leads to the second. */
extern void draw_pairs(Network *network, int rows_per_block);

/* Histories of 1 to most_steps steps, in two blocks. */
extern void draw_histories(Network *network, int per_block, int most_steps);

/* From mh_exponential, and for histories from a sum over every sequence of true states. */
extern double plain_loglik(const Network *network, const double *coefficients);

#endif
