/*
 * study.c
 *	  hazard_sample_study: fits to random parts of the pairs, for each size asked.
 */
#include "postgres.h"

#include "core/judge/study.h"
#include "pg/expand/result.h"
#include "pg/fit/estimate.h"

#define MAX_SIZES 100
#define MAX_REPEATS 100000
#define MAX_COPIES 1000000000

/* 100, 300, 1000, 3000 and so on, up to half the sample. */
static int
default_sizes(double n_pairs, MhStudyResult *results)
{
	int count = 0;

	for (int64 size = 100; 2.0 * (double) size <= n_pairs;
		 size = count % 2 == 1 ? 3 * size : 10 * size / 3)
		results[count++].size = (int) size;
	return count;
}

static int
read_sizes(const MhOptions *options, double n_pairs, MhStudyResult *results)
{
	MhJson sizes = mh_json_member(&options->root, "sizes");

	if (mh_json_is_null(&sizes))
		return default_sizes(n_pairs, results);
	mh_check_limit("sizes", mh_json_length(&sizes), MAX_SIZES, NULL);
	for (int i = 0; i < mh_json_length(&sizes); i++)
	{
		MhJson size = mh_json_element(&sizes, i);

		results[i].size = (int) mh_json_integer(&size, 1, MAX_COPIES);
	}
	return mh_json_length(&sizes);
}

static void
check_weights(const MhEstimation *estimation)
{
	const MhSample *sample = &estimation->sample;

	mh_check_limit("pairs for a study", estimation->model.rows.weight_used, MAX_COPIES, NULL);
	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
		for (const double *weight = mh_block_values(block, MH_VALUE_WEIGHT);
			 weight < mh_block_values(block, MH_VALUE_WEIGHT) + block->n_rows; weight++)
			if (*weight != floor(*weight))
				ereport(
					ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("weights in a sample study must be whole numbers"),
					errdetail("A subsample draws from the copies that each weight stands for."));
}

PG_FUNCTION_INFO_V1(hazard_sample_study_final);
Datum
hazard_sample_study_final(PG_FUNCTION_ARGS)
{
	MhEstimation *estimation = mh_estimation_of_pairs(PG_GETARG_DATUM(0));
	const MhOptions *options = estimation->intake->options;
	double n_pairs = estimation->model.rows.weight_used;
	MhStudy study = {
		.n_repeats = (int) mh_integer_option(options, "repeats", 2, MAX_REPEATS, 100),
		.seed = (uint64) mh_seed_option(options),
		.significance = options->significance,
		.results = MH_PALLOC(MhStudyResult, MAX_SIZES),
	};
	MhResult result;

	check_weights(estimation);
	study.n_sizes = read_sizes(options, n_pairs, study.results);
	mh_lay_out_terms(estimation);
	mh_study_sample_sizes(mh_enter_core(&estimation->pg, estimation->intake->context),
						  &estimation->sample, &estimation->model.core, &study);
	mh_leave_core(&estimation->pg);
	mh_announce(estimation, fcinfo->flinfo);

	mh_begin_array(&result, fcinfo);
	for (const MhStudyResult *row = study.results; row < study.results + study.n_sizes; row++)
	{
		mh_put_integer(&result, row->size);
		mh_put_integer(&result, row->n_repeats);
		mh_put_integer(&result, row->n_determined);
		mh_put_number(&result, study.life);
		mh_put_number(&result, row->life_mean);
		mh_put_number(&result, row->life_sd);
		mh_put_number(&result, row->life_lower);
		mh_put_number(&result, row->life_upper);
		mh_put_number(&result, row->share_different);
		mh_end_row(&result);
	}
	return mh_end_array(&result);
}
