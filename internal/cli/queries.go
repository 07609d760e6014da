package cli

import (
	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/shell"
)

func init() { register(queriesCommand) }

func queriesCommand() *cli.Command {
	return &cli.Command{
		Name:      "queries",
		Usage:     "List the named queries",
		ArgsUsage: "[NAME]",
		Description: `Run one with "liesql query DB @NAME". Given a name, this prints the query's parameters and its
SQL, to adapt or to run in another program.

  liesql queries trend_by_subgroup --param by=sex > by_sex.sql`,
		Flags: []cli.Flag{paramFlag()},
		Action: func(c *cli.Context) error {
			params, err := shell.ParseParams(c.StringSlice("param"))
			if err != nil {
				return usageError{err}
			}
			if len(params) > 0 && !c.Args().Present() {
				return usageErrorf("--param needs the NAME of a query")
			}
			return shell.DescribeQueries(c.App.Writer, c.Args().First(), params)
		},
	}
}
