/*
 * yardstick.h
 *	  What an agency does in a spreadsheet.  It counts every move, improvements too, among the pairs
 *	  of about the commonest length, and raises that matrix to a whole power.
 *
 * It takes shares of the states, and counts the least moves between them.  For an asset that is
 * forecast from its construction, it takes the grades of the others of like age.
 */
#ifndef MH_YARDSTICK_H
#define MH_YARDSTICK_H

#include "core/judge/hindcast.h"

typedef struct MhYardstick
{
	int n_states;
	double lengths[MH_MAX_HINDCAST_YEARS + 1]; /* how many pairs are of about so many years */
	int interval;
	double *powers; /* by power less 1.  The first holds the counts until the end. */
	double *by_age; /* by period of age, and then for all */
} MhYardstick;

/* In the host's memory.  Then note every pair's length, count every pair and age, and end. */
extern MhYardstick *mh_create_yardstick(MhHost *host, int n_states);
extern void mh_note_length(MhYardstick *yardstick, double years);
extern void mh_choose_interval(MhYardstick *yardstick);
extern void mh_count_move(MhYardstick *yardstick, const double *from, const double *to,
						  double years);
extern void mh_count_age(MhYardstick *yardstick, double age, const double *shares);
extern void mh_end_yardstick(MhYardstick *yardstick);

/* Whole years up to 10, and then decades, each by its first year. */
extern int mh_period_of_years(double years);

extern void mh_counted_after(const MhYardstick *yardstick, const double *from, double years,
							 double *to);
extern const double *mh_counted_at_age(const MhYardstick *yardstick, double age);

#endif
