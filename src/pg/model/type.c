/*
 * type.c
 *	  The type hazard_model: input, output, casts and comparison.
 *
 * On disk a model is a digest followed by its JSON text in the database's encoding.  So there is
 * one format to keep readable, whether a value arrives by pg_upgrade, a dump or binary COPY.  The
 * digest only tells values apart without reading them; nothing recomputes or verifies it.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "common/hashfn.h"
#include "libpq/pqformat.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "pg/model/model.h"

#define DIGEST_BYTES ((int) sizeof(uint64))

Datum
mh_model_datum(const MhNamedModel *model)
{
	int header = VARHDRSZ + DIGEST_BYTES;
	StringInfoData out;

	initStringInfo(&out);
	appendStringInfoSpaces(&out, header);
	mh_write_model(&out, model);

	uint64 digest =
		hash_bytes_extended((const unsigned char *) out.data + header, out.len - header, 0);

	memcpy(out.data + VARHDRSZ, &digest, DIGEST_BYTES);
	SET_VARSIZE(out.data, out.len);
	return PointerGetDatum(out.data);
}

static const struct varlena *
whole_value(Datum value)
{
	const struct varlena *whole = PG_DETOAST_DATUM_PACKED(value);

	if (VARSIZE_ANY_EXHDR(whole) <= DIGEST_BYTES)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("stored hazard_model is damaged"));
	return whole;
}

char *
mh_model_text(Datum value)
{
	const struct varlena *whole = whole_value(value);
	char *text =
		pnstrdup(VARDATA_ANY(whole) + DIGEST_BYTES, VARSIZE_ANY_EXHDR(whole) - DIGEST_BYTES);

	if (whole != (const struct varlena *) DatumGetPointer(value))
		pfree(unconstify(struct varlena *, whole));
	return text;
}

MhNamedModel *
mh_read_model_text(const char *text)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "markovhaz model text", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous = MemoryContextSwitchTo(scratch);
	Jsonb *document = mh_json_parse(text);

	MemoryContextSwitchTo(previous);

	MhNamedModel *model = mh_read_model(document);

	MemoryContextDelete(scratch);
	return model;
}

uint64
mh_model_identity(Datum value)
{
	struct varlena *raw = (struct varlena *) DatumGetPointer(value);
	uint64 digest;

	if (VARATT_IS_EXTERNAL_ONDISK(raw))
		return hash_bytes_extended((const unsigned char *) raw, (int) VARSIZE_ANY(raw), 1);

	struct varlena *start = VARATT_IS_COMPRESSED(raw) || VARATT_IS_EXTERNAL(raw)
								? detoast_attr_slice(raw, 0, DIGEST_BYTES + 1)
								: raw;

	memcpy(&digest, VARDATA_ANY(whole_value(PointerGetDatum(start))), DIGEST_BYTES);
	if (start != raw)
		pfree(start);
	return digest;
}

PG_FUNCTION_INFO_V1(hazard_model_in);
Datum
hazard_model_in(PG_FUNCTION_ARGS)
{
	return mh_model_datum(mh_read_model(mh_json_parse(PG_GETARG_CSTRING(0))));
}

PG_FUNCTION_INFO_V1(hazard_model_out);
Datum
hazard_model_out(PG_FUNCTION_ARGS)
{
	PG_RETURN_CSTRING(mh_model_text(PG_GETARG_DATUM(0)));
}

PG_FUNCTION_INFO_V1(hazard_model_recv);
Datum
hazard_model_recv(PG_FUNCTION_ARGS)
{
	StringInfo message = (StringInfo) PG_GETARG_POINTER(0);
	int length;
	const char *text = pq_getmsgtext(message, message->len - message->cursor, &length);

	return mh_model_datum(mh_read_model(mh_json_parse(text)));
}

PG_FUNCTION_INFO_V1(hazard_model_send);
Datum
hazard_model_send(PG_FUNCTION_ARGS)
{
	const char *text = mh_model_text(PG_GETARG_DATUM(0));
	StringInfoData message;

	pq_begintypsend(&message);
	pq_sendtext(&message, text, (int) strlen(text));
	PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}

PG_FUNCTION_INFO_V1(hazard_model_from_jsonb);
Datum
hazard_model_from_jsonb(PG_FUNCTION_ARGS)
{
	return mh_model_datum(mh_read_model(PG_GETARG_JSONB_P(0)));
}

PG_FUNCTION_INFO_V1(hazard_model_from_json);
Datum
hazard_model_from_json(PG_FUNCTION_ARGS)
{
	return mh_model_datum(mh_read_model(mh_json_parse(TextDatumGetCString(PG_GETARG_DATUM(0)))));
}

PG_FUNCTION_INFO_V1(hazard_model_to_jsonb);
Datum
hazard_model_to_jsonb(PG_FUNCTION_ARGS)
{
	PG_RETURN_JSONB_P(mh_json_parse(mh_model_text(PG_GETARG_DATUM(0))));
}

PG_FUNCTION_INFO_V1(hazard_model_to_json);
Datum
hazard_model_to_json(PG_FUNCTION_ARGS)
{
	return CStringGetTextDatum(mh_model_text(PG_GETARG_DATUM(0)));
}

/* An arbitrary order, so that models can be grouped and made distinct. */
static int
compare(FunctionCallInfo fcinfo)
{
	char *left = mh_model_text(PG_GETARG_DATUM(0));
	char *right = mh_model_text(PG_GETARG_DATUM(1));
	int order = strcmp(left, right);

	pfree(left);
	pfree(right);
	return order;
}

PG_FUNCTION_INFO_V1(hazard_model_cmp);
Datum
hazard_model_cmp(PG_FUNCTION_ARGS)
{
	PG_RETURN_INT32(compare(fcinfo));
}

#define COMPARISON(name, test)                                                                     \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		int order = compare(fcinfo);                                                               \
                                                                                                   \
		PG_RETURN_BOOL(test);                                                                      \
	}                                                                                              \
	extern int no_such_variable

COMPARISON(hazard_model_eq, order == 0);
COMPARISON(hazard_model_ne, order != 0);
COMPARISON(hazard_model_lt, order < 0);
COMPARISON(hazard_model_le, order <= 0);
COMPARISON(hazard_model_gt, order > 0);
COMPARISON(hazard_model_ge, order >= 0);
