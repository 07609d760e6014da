package cli

import (
	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/output"
	"github.com/liesql/liesql/internal/shell"
)

func init() { register(shellCommand) }

func shellCommand() *cli.Command {
	return &cli.Command{
		Name:      "shell",
		Usage:     "Explore a database at an SQL prompt",
		ArgsUsage: "[DB]",
		Description: `DB is any SQLite file that exists; without it the database is in memory. A statement may span
lines, and ends with a semicolon. Tab completes tables, columns, functions and commands.
Ctrl-C ends the running query, and Ctrl-R searches the history. That is kept in
~/.liesql_history, or in the file that LIESQL_HISTORY names; set it empty to keep none.

` + shell.Help() + `

Piped input runs as a script, and stops at its first error.`,
		Action: func(c *cli.Context) error {
			database := ":memory:"
			if c.Args().Present() {
				database = c.Args().First()
			}
			return withSession(c, database, func(session *shell.Session) error {
				prompt := shell.Shell{Session: session, Format: output.Table, Stdout: c.App.Writer, Stderr: c.App.ErrWriter}
				return prompt.Run(c.Context, c.App.Reader)
			})
		},
	}
}
