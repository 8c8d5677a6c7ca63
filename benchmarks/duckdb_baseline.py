"""What an engineer would write instead of gearwatch: `python benchmarks/duckdb_baseline.py EXPORTS DATABASE COLUMN...`.

DuckDB stores some columns of the exports on all cores, and sums each turbine's daily damage under the two usual
exponents. It is told the format of the times. It checks nothing, knows no gearbox, and forecasts nothing.
"""

import sys

import duckdb

exports, database, *columns = sys.argv[1:]
with duckdb.connect(database) as db:
    db.execute(f"""
        CREATE TABLE samples AS
        SELECT split_part(parse_filename(filename), '_', 1) AS turbine, {", ".join(columns)}
        FROM read_csv('{exports}/*.csv', filename = true, header = true, timestampformat = '%Y-%m-%d %H:%M:%S');

        CREATE TABLE damage AS
        SELECT turbine, time::DATE AS day,
            sum(turns * torque ** (10 / 3)) AS bearings, sum(turns * torque ** 8.738) AS gears
        FROM (SELECT *, power_kw / 2050 * 17.1 / rotor_rpm AS torque, 10 * rotor_rpm AS turns FROM samples)
        WHERE power_kw > 0 AND rotor_rpm > 0
        GROUP BY ALL;
    """)
    print(db.sql("SELECT turbine, sum(bearings), sum(gears) FROM damage GROUP BY ALL ORDER BY turbine").fetchall())
