/*
 * shapes.c
 *	  A shape is a fixed number, or one of the last coefficients.
 */
#include "postgres.h"

#include "pg/model/json_out.h"
#include "pg/model/shapes.h"
#include "pg/module.h"

/* From a list, or from one entry for all.  An entry that is not estimated is a number. */
static void
list_shapes(const MhJson *json, int count, bool (*is_estimated)(const MhJson *), MhModel *model)
{
	model->shapes = MH_PALLOC(MhSetting, count);
	for (int k = 0; k < count; k++)
	{
		MhJson entry = mh_json_is_array(json) ? mh_json_element(json, k) : *json;

		model->shapes[k] = is_estimated(&entry)
							   ? (MhSetting){model->n_extras++, 0}
							   : (MhSetting){MH_SETTING_FIXED,
											 mh_json_number(&entry, MH_LEAST_SHAPE, MH_MAX_SHAPE)};
	}
}

void
mh_choose_shapes(const MhJson *json, MhModel *model)
{
	int n = model->graph.n_transitions;

	if (mh_json_is_array(json) && mh_json_length(json) != n)
		mh_json_refuse(json, psprintf("the %d states need %d shapes", model->graph.n_states, n),
					   "Give one for each state but the last.");
	list_shapes(json, n, mh_json_is_null, model);
}

bool
mh_read_integration(const MhJson *options)
{
	static const char *const integrations[] = {"quadrature", "faure"};
	MhJson integration = mh_json_member(options, "integration");

	return !mh_json_is_null(&integration) &&
		   mh_json_choice(&integration, MH_NAMES(integrations)) == 1;
}

void
mh_write_shapes(StringInfo out, const MhModel *model)
{
	open_bracket(out, "shapes", '[');
	for (int k = 0; k < model->graph.n_transitions; k++)
		if (model->shapes[k].extra < 0)
			put_number(out, NULL, model->shapes[k].fixed);
		else
			put_word(out, NULL, psprintf("{\"coefficient\": %d}", mh_shape_coefficient(model, k)));
	appendStringInfoChar(out, ']');
	if (model->conditional)
		put_word(out, "conditional", "true");
}

void
mh_read_shapes(const MhJson *root, int n_states, MhModel *model)
{
	static const char *const keys[] = {"coefficient"};
	MhJson list = mh_json_member(root, "shapes");
	int n = Max(n_states - 1, 0);

	mh_json_check_length(&list, n);
	list_shapes(&list, n, mh_json_is_object, model);
	for (int k = 0; k < n; k++)
	{
		if (model->shapes[k].extra < 0)
			continue;

		MhJson entry = mh_json_element(&list, k);
		MhJson coefficient = mh_json_member(&entry, "coefficient");

		mh_json_check_keys(&entry, MH_NAMES(keys));
		if (mh_json_integer(&coefficient, 0, model->n_coefficients - 1) !=
			mh_shape_coefficient(model, k))
			mh_json_refuse(&list, "the shapes must take the last coefficients, in order", NULL);
	}
}

void
mh_check_weibull(const MhJson *root, const MhModel *model)
{
	bool is_chain = model->graph.n_transitions == Max(model->graph.n_states - 1, 0);

	for (int k = 0; k < model->graph.n_transitions; k++)
		is_chain &=
			model->graph.transitions[k].from == k && model->graph.transitions[k].to == k + 1;
	if (!is_chain || model->link != MH_LINK_LOG)
		mh_json_refuse(root,
					   "a Weibull model has the log link, and each of its states leads to the next",
					   NULL);
}
