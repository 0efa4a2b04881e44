/*
 * family.c
 *	  What a family has unless it says otherwise.
 */
#include "core/model/family.h"

void
mh_recording(const MhModel *model, int row, double *probabilities)
{
	int n = model->graph.n_states;

	if (model->family->recording != NULL)
		model->family->recording(model, row, probabilities);
	else
		for (int j = 0; j < n; j++)
			probabilities[j] = row == n || row == j;
}
