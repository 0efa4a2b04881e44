/*
 * tracks.h
 *	  The assets of one cohort that were found in one state and have had the same work share a
 *	  future.  Such a set is a track.  Private to this folder.
 */
#ifndef MH_TRACKS_H
#define MH_TRACKS_H

#include "core/budget/stock.h"

/* What sets an asset before another to which the same work is worth as much. */
typedef struct MhUrgency
{
	float worth; /* importance for cost */
	float wear;  /* the measurement, or else how much it will have worn by the year's end */
	int asset;
} MhUrgency;

typedef struct MhTrack
{
	int cohort;
	int found; /* the state, until the first year has passed */
	int first; /* its assets are these among the members, most urgent first */
	int end;
	double *latent; /* of one unit, at the start of the year */
} MhTrack;

typedef struct MhTracks
{
	const MhStock *stock;
	int year; /* from 1 */
	int count;
	MhTrack *tracks;
	int n_members;
	int *members;
} MhTracks;

extern MhUrgency mh_urgency_of(const MhAssets *assets, int i);

/* The more urgent of two MhUrgency comes first. */
extern int mh_compare_urgencies(const void *left, const void *right);

extern MhStatus mh_lay_tracks(MhHost *host, const MhStock *stock, const MhAssets *assets,
							  const int *cohort_of, MhTracks *tracks);

/* Goes on to the next year, after each asset's action or none.  An asset is taken to have been in
 * its action's state. */
extern MhStatus mh_follow_tracks(MhHost *host, const int16_t *actions, MhTracks *tracks);

/* In the first year, the state that was found is taken as given. */
extern void mh_track_chances(const MhTracks *tracks, const MhTrack *track, double *chances);

#endif
