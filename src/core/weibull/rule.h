/*
 * rule.h
 *	  The nodes and weights of the quadrature, as shares of a window.
 */
#ifndef MH_RULE_H
#define MH_RULE_H

#include "core/weibull/course.h"

/*
 * For a stay that ends in the window in which it began.  Cells run by end, and within that by
 * beginning.  The chance of the future from a beginning is a sum over its cells and the nodes: the
 * chance that the stay has ended by the cell, times the basis, times the future from the node.
 */
typedef struct MhNest
{
	bool is_built;
	double *log_shares; /* of the stay's length at each cell */
	double *basis;      /* by node and cell */
} MhNest;

typedef struct MhRule
{
	int n; /* a multiple of 4 */
	double gauss[MH_MAX_NODES];
	double barycentric[MH_MAX_NODES];
	double nodes[MH_MAX_NODES];
	double rests[MH_MAX_NODES]; /* 1 less the node */
	double log_rests[MH_MAX_NODES];
	double weights[MH_MAX_NODES];
	MhNest from_start; /* its one beginning is the start of the window */
	MhNest from_nodes;
} MhRule;

extern void mh_reserve_rule(MhHost *host, int most_nodes, bool from_nodes, MhRule *rule);
extern void mh_set_rule(MhRule *rule, int n_nodes);

/* Built when first asked for. */
extern const MhNest *mh_find_nest(MhRule *rule, bool from_start);

#endif
