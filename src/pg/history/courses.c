/*
 * courses.c
 *	  Follows the pairs of an asset from each time that it was new.
 *
 * The counts and the signature are those of the same pairs in a Markov fit, so that hazard_compare
 * can tell when the two likelihoods are of the same observations.
 */
#include "postgres.h"

#include "core/weibull/kernel.h"
#include "pg/history/blocks.h"
#include "pg/history/courses.h"

typedef struct MhCourses
{
	MhBlockList list;
	double units_per_year;
	int open_blocks[MH_MAX_STATES]; /* by last state: one more than its index, or 0 */
	double *values[MH_MAX_STATES];  /* of those */
} MhCourses;

static void *
begin_courses(MhEstimation *estimation, double units_per_year)
{
	MhCourses *courses = MH_PALLOC(MhCourses, 1);

	estimation->sample.n_trailing =
		MH_COURSE_WINDOWS + 2 * estimation->model.core.graph.n_transitions;
	courses->list = mh_begin_blocks(estimation, estimation->sample.n_trailing);
	courses->units_per_year = units_per_year;
	return courses;
}

/* The first value of a new row, which is all zeros. */
static double *
add_row(MhCourses *courses, int last)
{
	MhBlockList *list = &courses->list;
	int *open = &courses->open_blocks[last];

	if (*open == 0 || list->blocks[*open - 1].n_rows == MH_BLOCK_ROWS)
	{
		courses->values[last] = mh_append_block(list);
		*open = list->estimation->sample.n_blocks;
		list->blocks[*open - 1].to = last;
	}
	return courses->values[last] + list->blocks[*open - 1].n_rows++;
}

static void
store_course(MhCourses *courses, const MhRecord *first, double weight, const MhCourse *given,
			 const MhCourse *course)
{
	const MhIntake *intake = courses->list.estimation->intake;
	double *row = add_row(courses, course->last);
	double *trailing = MH_ROW(row, MH_VALUE_COVARIATES + intake->names.count, MH_BLOCK_ROWS);

	*MH_ROW(row, MH_VALUE_WEIGHT, MH_BLOCK_ROWS) = weight;
	*MH_ROW(row, MH_VALUE_YEARS, MH_BLOCK_ROWS) = course->age;
	for (int v = 0; v < intake->names.count; v++)
		*MH_ROW(row, MH_VALUE_COVARIATES + v, MH_BLOCK_ROWS) =
			first->values[mh_count_roles(intake->options) + v];
	*MH_ROW(trailing, MH_COURSE_GIVEN_AGE, MH_BLOCK_ROWS) = given->age;
	*MH_ROW(trailing, MH_COURSE_GIVEN_STATE, MH_BLOCK_ROWS) = given->last;
	for (int k = 0; k < course->last; k++)
	{
		*MH_ROW(trailing, MH_COURSE_WINDOWS + 2 * k, MH_BLOCK_ROWS) = course->after[k];
		*MH_ROW(trailing, MH_COURSE_WINDOWS + 2 * k + 1, MH_BLOCK_ROWS) = course->by[k];
	}
}

/* Follows the history that starts at an inspection, and returns the inspection that ends it. */
static int
follow(MhCourses *courses, const MhAsset *asset, int first)
{
	MhEstimation *estimation = courses->list.estimation;
	const MhInspection *start = &asset->inspections[first];
	MhCourse course = {0};
	MhCourse given = {0};
	double weight = mh_weight_of(asset, first);
	int i = first;

	mh_observe(&course, (start->time - start->built) / courses->units_per_year, start->state);
	if (estimation->model.core.conditional)
		given = course;
	else if (course.age > 0)
		mh_count_pair(estimation, 0, start->state, course.age, weight);
	for (; asset->inspections[i].reason == MH_USED; i = asset->inspections[i].next)
	{
		const MhInspection *later = &asset->inspections[asset->inspections[i].next];

		mh_count_pair(estimation, course.last, later->state, asset->inspections[i].years, weight);
		mh_observe(&course, course.age + asset->inspections[i].years, later->state);
	}
	if (course.age > given.age)
		store_course(courses, asset->records[first].record, weight, &given, &course);
	return i;
}

static void
add_courses(void *own, const MhAsset *asset)
{
	MhCourses *courses = own;
	MhRowCounts *rows = &courses->list.estimation->model.rows;
	int final_state = courses->list.estimation->model.core.graph.n_transitions;
	int end = -1;

	for (int i = 0; i < asset->count; i++)
	{
		const MhInspection *inspection = &asset->inspections[i];
		MhReason reason = inspection->reason;
		bool is_new =
			inspection->time == inspection->built && inspection->state == 0 && reason == MH_USED;
		bool from_new = !isnan(inspection->years_from_new);

		if (i > end && (is_new || from_new))
			end = follow(courses, asset, i);
		if (from_new && !courses->list.estimation->model.core.conditional)
			reason = MH_USED;
		if (i > end &&
			(reason == MH_USED || (reason == MH_REASON_LAST && inspection->state != final_state)))
			reason = inspection->has_covariates ? MH_REASON_UNKNOWN_AGE : MH_REASON_NULL;
		if (reason == MH_USED)
			rows->n_used++;
		else
			rows->left_out[reason]++;
	}
}

const MhSampleBuilder mh_course_builder = {.begin = begin_courses, .add_asset = add_courses};
