/*
 * rule.c
 *	  Gauss's rule, flattened at both ends, and the polynomial through its nodes.
 */
#include "core/weibull/rule.h"

#include <gsl/gsl_integration.h>

#include "core/numeric/vector.h"

static MhNest
reserve_nest(MhHost *host, size_t n_nodes, size_t n_cells)
{
	return (MhNest){.log_shares = mh_reserve(host, n_cells, sizeof(double)),
					.basis = mh_reserve(host, n_nodes * n_cells, sizeof(double))};
}

void
mh_reserve_rule(MhHost *host, int most_nodes, bool from_nodes, MhRule *rule)
{
	rule->from_start = reserve_nest(host, most_nodes, most_nodes);
	if (from_nodes)
		rule->from_nodes = reserve_nest(host, most_nodes, (size_t) most_nodes * most_nodes);
}

void
mh_set_rule(MhRule *rule, int n_nodes)
{
	/* GSL has tables for the sizes in use, so it allocates nothing. */
	gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(n_nodes);

	rule->n = n_nodes;
	rule->from_start.is_built = rule->from_nodes.is_built = false;
	for (int j = 0; j < n_nodes; j++)
	{
		double u;
		double weight;

		gsl_integration_glfixed_point(0, 1, j, &u, &weight, table);
		rule->gauss[j] = u;
		rule->barycentric[j] = (j % 2 == 0 ? 1 : -1) * sqrt(u * (1 - u) * weight);
		rule->nodes[j] = mh_flatten(u);
		rule->rests[j] = mh_flatten(1 - u);
		rule->log_rests[j] = log(rule->rests[j]);
		rule->weights[j] = weight * mh_flatten_slope(u);
	}
	gsl_integration_glfixed_table_free(table);
}

static double
unflatten(double x)
{
	double angle = asin(sqrt(x)) / 3;

	return 2 * sin(angle) * cos(angle - M_PI / 6);
}

/* Each node's share in the polynomial at u and, unless NULL, in its slope there. */
static void
interpolate(const MhRule *rule, double u, double *shares, double *slopes)
{
	int n = rule->n;
	double nearness[MH_MAX_NODES];
	int nearest = 0;

	for (int j = 0; j < n; j++)
	{
		nearness[j] = 1 / (u - rule->gauss[j] + 1e-100);
		shares[j] = rule->barycentric[j] * nearness[j];
		nearest = fabs(nearness[j]) > fabs(nearness[nearest]) ? j : nearest;
	}
	mh_scale(n, 1 / mh_sum(n, shares), shares);
	if (slopes == NULL)
		return;

	double total = mh_sum(n, nearness);

	for (int j = 0; j < n; j++)
		slopes[j] = shares[j] * (total - nearness[j]);

	/* That difference cancels at the nearest node, but the slopes add up to zero. */
	slopes[nearest] = 0;
	slopes[nearest] = -mh_sum(n, slopes);
}

/*
 * By parts, a cell weighs what the future loses there.  The last lies at the very end of the
 * window, and takes whatever is left of the future at the beginning.
 */
static void
build_beginning(const MhRule *rule, int i, int rows, double begins, MhNest *nest)
{
	int n = rule->n;
	double rest = mh_flatten(1 - begins);
	double left[MH_MAX_NODES];
	double shares[MH_MAX_NODES];
	double slopes[MH_MAX_NODES];

	interpolate(rule, begins, left, NULL);
	for (int q = 0; q < n - 1; q++)
	{
		double u = 1 - unflatten(rest * rule->rests[q]);
		double weight = rest * rule->weights[q] / mh_flatten_slope(u);

		interpolate(rule, u, shares, slopes);
		nest->log_shares[q * rows + i] = log(rest * rule->nodes[q]);
		for (int j = 0; j < n; j++)
			MH_ROW(nest->basis, j, n * rows)[q * rows + i] = -weight * slopes[j];
		mh_add_scaled(n, weight, slopes, left);
	}
	nest->log_shares[(n - 1) * rows + i] = log(rest);
	for (int j = 0; j < n; j++)
		MH_ROW(nest->basis, j, n * rows)[(n - 1) * rows + i] = left[j];
}

const MhNest *
mh_find_nest(MhRule *rule, bool from_start)
{
	MhNest *nest = from_start ? &rule->from_start : &rule->from_nodes;
	int rows = from_start ? 1 : rule->n;

	for (int i = 0; i < rows && !nest->is_built; i++)
		build_beginning(rule, i, rows, from_start ? 0 : rule->gauss[i], nest);
	nest->is_built = true;
	return nest;
}
