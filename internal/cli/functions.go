package cli

import (
	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/shell"
)

func init() { register(functionsCommand) }

func functionsCommand() *cli.Command {
	return &cli.Command{
		Name:      "functions",
		Usage:     "List the SQL functions",
		ArgsUsage: "[WORD]",
		Description: `A function's name shows its whole help and an example. Any other word lists the functions
that mention it.

  liesql functions biinv_geodesic_fit
  liesql functions euler`,
		Action: func(c *cli.Context) error { return shell.DescribeFunctions(c.App.Writer, c.Args().First()) },
	}
}
