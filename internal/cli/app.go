// Package cli is the liesql command line.
//
// Each command has a file, which adds it from init with register or registerIngest.
// Its action reads c.App.Reader, writes results to c.App.Writer, stops when c.Context
// ends, and returns any failure as an error of one line. ArgsUsage, such as
// "DB FILE..." or "[NAME]", settles how many arguments the action is given.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/output"
	"github.com/liesql/liesql/sqlfn/catalog"
)

const program = "liesql"

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Commands are kept as constructors because urfave/cli stores a run's state in them.
var commands, ingestCommands []func() *cli.Command

// register adds "liesql NAME".
func register(build func() *cli.Command) { commands = append(commands, build) }

// registerIngest adds "liesql ingest NAME".
func registerIngest(build func() *cli.Command) { ingestCommands = append(ingestCommands, build) }

// A flag's line of help goes without urfave/cli's "[ --flag VALUE ]" and "(default: false)".
func init() {
	wordy := cli.FlagStringer
	cli.FlagStringer = func(flag cli.Flag) string {
		names, meaning, _ := strings.Cut(wordy(flag), "\t")
		names, _, _ = strings.Cut(names, " [ ")
		return names + "\t" + strings.TrimSuffix(meaning, " (default: false)")
	}
}

// errReported fails a command that has already printed why.
var errReported = errors.New("already reported")

// Run runs the arguments that follow the program's name, and returns the exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	app := newApp()
	app.Reader, app.Writer, app.ErrWriter = stdin, stdout, stderr
	return runApp(ctx, app, args)
}

func runApp(ctx context.Context, app *cli.App, args []string) int {
	if len(args) > 0 && args[0] == completeRequest {
		for _, completion := range completions(app, args[1:]) {
			fmt.Fprintln(app.Writer, completion)
		}
		return 0
	}
	args, err := arrange(app, args)
	if err == nil {
		err = app.RunContext(ctx, append([]string{program}, args...))
	}
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return exitFailure
	case errors.Is(err, context.Canceled):
		fmt.Fprintf(app.ErrWriter, "%s: interrupted\n", program)
		return exitInterrupted
	}
	fmt.Fprintf(app.ErrWriter, "%s: %s\n", program, output.Safe(strings.ReplaceAll(err.Error(), "\n", "; ")))
	if errors.As(err, new(usageError)) {
		return exitUsage
	}
	return exitFailure
}

func newApp() *cli.App {
	ingest := &cli.Command{
		Name:        "ingest",
		Usage:       "Read files into a database",
		Description: "Each kind of input has its own command. Name the database first, then the files.",
		Subcommands: buildAll(ingestCommands),
	}
	return assemble(append(buildAll(commands), ingest))
}

func buildAll(constructors []func() *cli.Command) []*cli.Command {
	built := make([]*cli.Command, len(constructors))
	for i, build := range constructors {
		built[i] = build()
	}
	return built
}

func assemble(commands []*cli.Command) *cli.App {
	prepare(commands)
	return &cli.App{
		Name:                      program,
		Usage:                     "Statistics on rigid motions, inside SQLite",
		Description:               "New here? \"liesql demo\" runs a whole study on synthetic knees.",
		Version:                   catalog.Version,
		Commands:                  commands,
		HideHelpCommand:           true,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
}

// prepare gives every command the behaviour that all of them share.
func prepare(commands []*cli.Command) {
	slices.SortFunc(commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	for _, command := range commands {
		command.HideHelpCommand = true
		command.OnUsageError = explainFlagValue
		// In the shell, Ctrl-C ends a query and not the program.
		if command.Action != nil && command.Name != "shell" {
			command.Action = interruptible(command.Action)
		}
		prepare(command.Subcommands)
	}
}

// interruptible ends the action's context at the first Ctrl-C. A second one kills the process.
func interruptible(action cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
		defer stop()
		context.AfterFunc(ctx, stop)
		c.Context = ctx
		err := action(c)
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		return err
	}
}
