-- Dates as people write them.
SELECT no_plan();

SELECT is(hazard_date(written), meant, written) FROM (VALUES
	(date '2020-06-17', '2020-06-17|2020/6/17|17.06.2020|17/06/2020|6/17/2020|20200617|17062020|17 June 2020|17-Jun-20|June 17th, 2020|Wed 17 jun. 2020'
		'|2020-06-17T23:30:00+09:00|6/17/2020 12:00:00 AM|43999|43999.75|2020年6月17日|２０２０／０６／１７|令和2年6月17日|R2.6.17|R02/06/17| 2020.6.17 |2020.46'),
	('2020-06-15', '2020-06|6/2020|202006|620|0620|6/20|Jun-20|June 2020|2020年6月|R2.6'),
	('2020-07-01', '2020|2020.0|2,020|2 020|2020年度|2020年|令和2年度|R2|FY2020|2020/21'),
	('2019-05-01', '令和元年5月1日'), ('2014-04-01', 'H26.4.1|平成26年4月1日|01.04.2014'), ('1980-07-01', '昭和55年|S55'), ('1999-12-15', '1299'),
	('2020-03-03', '03/03/2020')) v(meant, spellings), string_to_table(spellings, '|') written;

SELECT throws_ok(format('SELECT hazard_date(%L)', written), '22007', 'the date can be read in more than one way', written)
FROM string_to_table('03/04/2020|17/06/20|1103|11/03|2020.10|03042020', '|') written;
SELECT throws_ok(format('SELECT hazard_date(%L)', written), '22007', 'the value cannot be read as a date', written)
FROM string_to_table('31/02/2020|2019-02-29|0|9999|26|17-Jun|13/13/2020|06.17.2020|2020-06-17-01|soon|H0|R2020|2020年13月|99999|1e9|12:30|june|-', '|') written;
SELECT is(hazard_date(written, form), meant::date, written || ' as ' || form) FROM (VALUES
	('03/04/2020', 'dmy', '2020-04-03'), ('03/04/2020', 'MDY', '2020-03-04'), ('17/06/20', 'ymd', '2017-06-20'), ('1103', 'mmyy', '2003-11-15'),
	('2020.10', 'ymd', '2020-10-15'), ('2020.5', 'years', '2020-07-02'), ('10000', 'excel', '1927-05-18'), ('60720', 'mdy', '2020-06-07'),
	('2020-06-17', 'dmy', '2020-06-17'), ('1998', 'mmyy', '1998-07-01')) v(written, form, meant);

SELECT is_empty(format($$ SELECT d FROM generate_series(0, 36524, 11) n, LATERAL (SELECT date '1950-01-01' + n) v(d)
	WHERE hazard_date(to_char(d, %L), %L) <> d $$, pattern, form), 'a century of ' || pattern)
FROM (VALUES ('FMDD.FMMM.YYYY', NULL), ('YYYYMMDD', NULL), ('FMDay, FMMonth DDth YYYY', NULL), ('DD-MON-YY', NULL), ('FMMM/FMDD/YY', 'mdy'),
	('DDMMYYYY', 'dmy'), ('YYMMDD', 'ymd')) v(pattern, form);
SELECT is_empty($$ SELECT n FROM generate_series(18264, 54788, 7) n WHERE hazard_date(n) <> date '1899-12-30' + n $$, 'and of Excel''s numbers');

SET DateStyle = 'SQL, DMY';
SELECT is(hazard_date(date '2020-03-04'), '2020-03-04', 'a date stays as it is, whatever the style');
SELECT is(ARRAY[hazard_date(NULL), hazard_date(' '), hazard_date('03/04/2020', or_null => true)], '{NULL, NULL, NULL}', 'blanks are NULL, and so on request is the rest');
SELECT throws_ok($$ SELECT hazard_date('2020', 'iso') $$, '22023');
SELECT setseed(0) \g /dev/null
SELECT ok(every(d BETWEEN '1000-01-01' AND '2100-12-31'), 'any text gives a date in range or none')
FROM (SELECT string_agg(('{0, 1, 2, 9, 20, 12, 99999, ., /, -, :, h, jun, 年, 元, 令和}'::text[])[1 + floor(16 * random())], '')
	FROM generate_series(1, 5000) n, generate_series(1, 1 + n % 8) GROUP BY n) t(written),
	unnest('{NULL, dmy, ymd, years, excel}'::text[]) form, hazard_date(written, form, true) d;
SELECT * FROM finish();
