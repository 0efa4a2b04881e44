/*
 * study.h
 *	  Graphs, rates, samples and models for tests.  No other file fills in these structs.
 */
#ifndef TEST_STUDY_H
#define TEST_STUDY_H

#include "check.h"
#include "core/fit/fit.h"
#include "core/model/rates.h"

#define MAX_COVARIATES 4
#define MAX_LEVELS 4

typedef struct Design
{
	MhLink link;
	int n_states;
	int n_covariates;
	int n_levels[MAX_COVARIATES]; /* 0 for a number */
	bool shared[MAX_COVARIATES];
	MhStateSet omitted[MAX_COVARIATES]; /* the states whose hazard goes without the covariate */
	int n_assets; /* if not 0, the rows belong to this many in turn, and errors are clustered */
} Design;

typedef struct Row
{
	int from;
	int to;
	double years;
	double weight;
	double covariates[MAX_COVARIATES]; /* a number, or a level */
} Row;

typedef struct Study
{
	Design design;
	int n_rows;
	Row *rows;
	MhSample sample;
	MhModel model;
	MhFindings findings;
} Study;

extern MhGraph chain_graph(int n_states);
extern MhGraph listed_graph(int n_states, int n_transitions, const MhTransition *transitions);

/* A chain with further transitions: forward only, or in both directions. */
extern MhGraph random_graph(int n_states, bool cycles);
extern double *random_rates(const MhGraph *graph, double low, double high);

/* With 95% intervals, unless covariance is NULL. */
extern MhRates given_rates(const MhGraph *graph, double *rates, double *covariance);

/* A diagonal covariance, in which each rate's standard error is this share of it. */
extern double *relative_covariance(const MhGraph *graph, const double *rates, double share);

/* Lays out the model of a chain, with room for the rows.  Fill those in, then pack or fit. */
extern Study *new_study(Design design, int n_rows);
extern Study *study_of_rows(Design design, int n_rows, const Row *rows);

/* Hazards of roughly 0.1 to 0.5 a year for the covariates of draw_rows. */
extern double *plausible_coefficients(const Study *study);

/* Numbers lie between 0 and 1.  The second state comes from drawing each stay in turn. */
extern void draw_rows(Study *study, const double *coefficients);

/* Makes the sample of the rows. */
extern void pack_study(Study *study);

/* Packs and fits. */
extern const MhModel *fit_study(Study *study);

extern double column_value(const Study *study, const Row *row, int column);
extern double *column_values(const Study *study, const Row *row);
extern double row_predictor(const Study *study, const Row *row, int transition,
							const double *coefficients);
extern double row_rate(const Study *study, const Row *row, int transition,
					   const double *coefficients);
extern double std_error(const MhModel *model, int coefficient);

/* As TAP comments, in a form that can be pasted into a test. */
extern void print_study(const Study *study);

#endif
