/*
 * family.c
 *	  The families that a stored model may name.
 */
#include "core/model/family.h"

#include <string.h>

static const MhFamily *const families[] = {&mh_markov_family, NULL};

const MhFamily *
mh_find_family(const char *name)
{
	const MhFamily *const *family = families;

	while (*family != NULL && strcmp((*family)->name, name) != 0)
		family++;
	return *family;
}
