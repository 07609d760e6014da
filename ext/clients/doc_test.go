// Package clients holds the tests of liesql inside other programs; .ci/extension runs them all.
//
// The Go tests run one set of SQL cases on the Go driver and, where LIESQL_EXTENSION names
// the built extension, through the sqlite3 shell and Python. The Python tests cover memory,
// forks, Datasette, DuckDB and the snippets of docs/embedding.md.
package clients
