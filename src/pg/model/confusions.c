/*
 * confusions.c
 *	  Lays out the rows of probabilities that core/hidden/recording.h describes.
 */
#include "postgres.h"

#include "core/hidden/recording.h"
#include "core/numeric/vector.h"
#include "pg/model/confusions.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

static double
fixed_mass(int n, const MhSetting *row)
{
	double mass = 0;

	for (int j = 0; j < n; j++)
		mass += row[j].fixed;
	return mass;
}

static void
read_list(const MhJson *json, MhNamedModel *model, MhStateSet *to_estimate)
{
	MhStateSet listed[MH_MAX_STATES] = {0};
	int n = model->scale.n_states;

	for (int i = 0; i < mh_json_length(json); i++)
	{
		MhJson entry = mh_json_element(json, i);
		MhTransition pair = mh_json_transition(&entry, &model->scale, 3);
		MhJson probability = mh_json_element(&entry, 2);

		if (pair.from == pair.to)
			mh_json_refuse(&entry, "a confusion must be of two different states",
						   "The chance of a right grade is whatever the errors leave.");
		if (MH_HAS_STATE(listed[pair.from], pair.to))
			mh_json_refuse(&entry, "that confusion is already in the list", NULL);
		listed[pair.from] |= MH_STATE(pair.to);
		if (mh_json_is_null(&probability))
			to_estimate[pair.from] |= MH_STATE(pair.to);
		else
			model->core.recordings[pair.from * n + pair.to].fixed =
				mh_json_number(&probability, 0, 1);
	}
}

static void
confuse_neighbours(const MhJson *json, MhModel *core, MhStateSet *to_estimate)
{
	int n = core->graph.n_states;

	for (int k = 0; k < 2 * core->graph.n_transitions; k++)
	{
		MhTransition transition = core->graph.transitions[k / 2];
		int from = k % 2 == 0 ? transition.from : transition.to;
		int to = k % 2 == 0 ? transition.to : transition.from;

		if (mh_json_is_null(json))
			to_estimate[from] |= MH_STATE(to);
		else
			core->recordings[from * n + to].fixed = mh_json_number(json, 0, 1);
	}
}

void
mh_read_confusions(const MhJson *json, MhNamedModel *model)
{
	MhModel *core = &model->core;
	MhStateSet to_estimate[MH_MAX_STATES] = {0};
	int n = model->scale.n_states;

	core->recordings = MH_PALLOC(MhSetting, (n + 1) * n);
	if (mh_json_is_array(json))
		read_list(json, model, to_estimate);
	else if (mh_json_is_null(json) || json->value.type == jbvNumeric)
		confuse_neighbours(json, core, to_estimate);
	else
		mh_json_refuse(
			json,
			"must be a probability, or a list of [true, recorded] or [true, recorded, probability]",
			NULL);

	core->n_extras = 0;
	for (int i = 0; i < n; i++)
	{
		MhSetting *row = MH_ROW(core->recordings, i, n);

		if (!(fixed_mass(n, row) < 1))
			mh_json_refuse(json,
						   psprintf("that leaves state \"%s\" no chance of a right grade",
									model->scale.names[i]),
						   NULL);
		for (int j = 0; j < n; j++)
			row[j].extra = i == j                            ? MH_SETTING_REST
						   : MH_HAS_STATE(to_estimate[i], j) ? core->n_extras++
															 : MH_SETTING_FIXED;
		core->recordings[n * n + i] =
			i == 0 ? (MhSetting){MH_SETTING_REST, 0} : (MhSetting){MH_SETTING_FIXED, 1.0 / n};
	}
}

void
mh_free_first_states(MhModel *model, const double *firsts)
{
	int n = model->graph.n_states;
	MhStateSet could_be[MH_MAX_STATES];
	MhStateSet possible = 0;
	int commonest = 0;

	mh_possible_states(model, could_be);
	for (int j = 0; j < n; j++)
	{
		possible |= firsts[j] > 0 ? could_be[j] : 0;
		commonest = firsts[j] > firsts[commonest] ? j : commonest;
	}
	for (int i = 0; i < n; i++)
		model->recordings[n * n + i] = (MhSetting){i == commonest              ? MH_SETTING_REST
												   : MH_HAS_STATE(possible, i) ? model->n_extras++
																			   : MH_SETTING_FIXED,
												   0};
}

/* Leaves each estimated entry with its coefficient's own number. */
static void
read_row(const MhJson *json, MhModel *model, int n, MhSetting *row)
{
	static const char *const keys[] = {"coefficient"};
	static const char *const words[] = {"rest"};
	int n_rests = 0;

	mh_json_check_length(json, n);
	for (int j = 0; j < n; j++)
	{
		MhJson entry = mh_json_element(json, j);

		row[j].extra = MH_SETTING_FIXED;
		if (mh_json_is_object(&entry))
		{
			MhJson coefficient = mh_json_member(&entry, "coefficient");

			mh_json_check_keys(&entry, MH_NAMES(keys));
			row[j].extra = (int) mh_json_integer(&coefficient, 0, model->n_coefficients - 1);
			model->n_extras++;
		}
		else if (entry.value.type == jbvString)
		{
			(void) mh_json_choice(&entry, MH_NAMES(words));
			row[j].extra = MH_SETTING_REST;
			n_rests++;
		}
		else
			row[j].fixed = mh_json_number(&entry, 0, 1);
	}
	if (n_rests != 1 || !(fixed_mass(n, row) < 1))
		mh_json_refuse(json, "must have one \"rest\", and leave it a share", NULL);
}

void
mh_read_recordings(const MhJson *root, MhModel *model, int n_states)
{
	MhJson recording = mh_json_member(root, "recording");
	MhJson first_states = mh_json_member(root, "first_states");
	int next = 0;

	model->recordings = MH_PALLOC(MhSetting, (n_states + 1) * n_states);
	mh_json_check_length(&recording, n_states);
	for (int i = 0; i <= n_states; i++)
	{
		MhJson row = i < n_states ? mh_json_element(&recording, i) : first_states;

		read_row(&row, model, n_states, MH_ROW(model->recordings, i, n_states));
	}
	for (MhSetting *entry = model->recordings;
		 entry < MH_ROW(model->recordings, n_states + 1, n_states); entry++)
	{
		if (entry->extra < 0)
			continue;
		if (entry->extra != mh_first_extra(model) + next ||
			!(fabs(model->estimates[entry->extra]) <= MH_MAX_MAGNITUDE))
			mh_json_refuse(&recording, "the chances must take the last coefficients, in order",
						   NULL);
		entry->extra = next++;
	}
}
