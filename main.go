// Liesql computes statistics on rigid motions inside SQLite.
// Run "liesql --help" for its commands.
package main

import (
	"context"
	"os"

	"github.com/liesql/liesql/internal/cli"
)

func main() {
	os.Exit(cli.Run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
