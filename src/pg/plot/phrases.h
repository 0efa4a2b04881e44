/*
 * phrases.h
 *	  The table of phrases, and the options that choose among them.
 */
#ifndef MH_PG_PHRASES_H
#define MH_PG_PHRASES_H

#include "pg/input/json.h"

#define MH_N_LANGUAGES 2

typedef struct MhPhrase
{
	const char *key;
	const char *texts[MH_N_LANGUAGES]; /* {1} stands for the first argument */
} MhPhrase;

extern const MhPhrase mh_phrases[];
extern const int mh_n_phrases;

extern int mh_read_language(const MhJson *json);
extern void mh_check_phrases(const MhJson *json);

#endif
