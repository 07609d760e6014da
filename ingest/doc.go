// Package ingest turns files into rows of a liesql database: knee scans,
// their grades, poses of any kind, and plain tables.
//
// Open the database with [github.com/liesql/liesql/schema.Open].
package ingest
