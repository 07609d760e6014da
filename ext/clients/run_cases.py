"""Run SQL cases through Python's sqlite3 module, on several threads at once.

Usage: run_cases.py EXTENSION THREADS, with {"setup": SQL, "cases": [SQL]} on standard input.
It prints, as JSON, each thread's outcome of each case: rows of SQL literals, or an error.
"""

import json
import sqlite3
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing


def connect(extension: str) -> sqlite3.Connection:
    db = sqlite3.connect(":memory:", isolation_level=None)
    db.enable_load_extension(True)
    db.load_extension(extension)
    return db


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bytes):
        return f"X'{value.hex()}'"
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return repr(value)


def outcome(db: sqlite3.Connection, sql: str) -> dict[str, str]:
    try:
        return {"rows": "".join(",".join(map(literal, row)) + "\n" for row in db.execute(sql))}
    except sqlite3.Error as error:
        return {"error": str(error)}


def main() -> None:
    extension, threads = sys.argv[1], int(sys.argv[2])
    request = json.load(sys.stdin)
    start = threading.Barrier(threads)

    def run_all(_: int) -> list[dict[str, str]]:
        start.wait()
        with closing(connect(extension)) as db:
            db.executescript(request["setup"])
            return [outcome(db, sql) for sql in request["cases"]]

    with ThreadPoolExecutor(threads) as pool:
        json.dump(list(pool.map(run_all, range(threads))), sys.stdout)


if __name__ == "__main__":
    main()
