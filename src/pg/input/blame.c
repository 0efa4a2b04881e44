/*
 * blame.c
 *	  A context callback costs a row almost nothing, and reaches every reader's errors.  It extends
 *	  the detail instead of the context, which many drivers do not show.
 */
#include "postgres.h"

#include "pg/input/blame.h"
#include "pg/input/spelling.h"

static const char *
spell(const char *lead, const MhReader *reader, const NullableDatum *value)
{
	return reader == NULL || value->isnull
			   ? ""
			   : psprintf(" %s%s", lead, mh_excerpt(mh_spell_id(reader, value->value)));
}

void
mh_blame_row(void *argument)
{
	MhBlame *blame = argument;
	MemoryContext context = blame->context;

	/* An error in spelling the values must not come here again. */
	if (context == NULL || ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
		return;
	blame->context = NULL;

	MemoryContext previous = MemoryContextSwitchTo(context);
	const char *detail = CopyErrorData()->detail;
	const char *asset = spell("of asset ", blame->asset_reader, blame->asset);
	const char *time = spell("at ", blame->time_reader, blame->time);

	if (asset[0] != '\0' || time[0] != '\0')
		errdetail("%s%sThis is in the row%s%s.", detail != NULL ? detail : "",
				  detail != NULL ? " " : "", asset, time);
	MemoryContextSwitchTo(previous);
}
