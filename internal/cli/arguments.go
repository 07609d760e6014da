package cli

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/suggest"
)

// usageError is a command line that cannot be run as typed.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// flagPattern leaves out "-", negative numbers and SQL that opens with a comment.
var flagPattern = regexp.MustCompile(`(?s)^--?([A-Za-z][\w-]*)(=.*)?$`)

// arrange checks a command line and returns it as "COMMAND FLAGS -- ARGUMENTS",
// since urfave/cli stops looking for flags at the first argument.
func arrange(app *cli.App, args []string) ([]string, error) {
	command := rootCommand(app)
	help := len(args) > 0 && args[0] == "help"
	if help {
		args = args[1:]
	}
	var path []string
	for command.Action == nil && len(args) > 0 && !flagPattern.MatchString(args[0]) {
		next := command.Command(args[0])
		if next == nil {
			return nil, usageErrorf("there is no command %q%s; see %q", strings.Join(append(path, args[0]), " "),
				suggest.Hint(args[0], commandNames(command.Subcommands)), helpLine(path))
		}
		command, path, args = next, append(path, next.Name), args[1:]
	}
	if help || asksForHelp(args) {
		return append(path, "--help"), nil
	}
	flags, arguments, err := splitFlags(command, args)
	if err != nil {
		return nil, usageErrorf("%w; see %q", err, helpLine(path))
	}
	if err := checkCount(command.ArgsUsage, arguments); err != nil {
		return nil, usageErrorf("%w; usage: %s", err, synopsis(path, command))
	}
	return slices.Concat(path, flags, []string{"--"}, arguments), nil
}

func rootCommand(app *cli.App) *cli.Command {
	return &cli.Command{Flags: []cli.Flag{cli.VersionFlag}, Subcommands: app.Commands}
}

func asksForHelp(args []string) bool {
	if end := slices.Index(args, "--"); end >= 0 {
		args = args[:end]
	}
	return slices.Contains(args, "--help") || slices.Contains(args, "-h")
}

// splitFlags parts a command's flags, each as one word, from its arguments.
func splitFlags(command *cli.Command, args []string) (flags, arguments []string, err error) {
	given := map[cli.Flag]bool{}
	for i := 0; i < len(args); i++ {
		word := args[i]
		if word == "--" {
			arguments = append(arguments, args[i+1:]...)
			break
		}
		match := flagPattern.FindStringSubmatch(word)
		if match == nil || strings.Contains(word, "\n") && findFlag(command, match[1]) == nil {
			arguments = append(arguments, word)
			continue
		}
		name, hasValue := match[1], match[2] != ""
		flag := findFlag(command, name)
		if flag == nil {
			return nil, nil, fmt.Errorf("there is no flag %s%s", dashed(name), suggest.Hint(dashed(name), flagNames(command)))
		}
		if given[flag] && !repeats(flag) {
			return nil, nil, fmt.Errorf("%s is given twice", dashed(name))
		}
		given[flag] = true
		value := match[2]
		if takesValue(flag) && !hasValue {
			if i++; i == len(args) {
				return nil, nil, fmt.Errorf("%s needs a value", dashed(name))
			}
			value = "=" + args[i]
		}
		flags = append(flags, "--"+flag.Names()[0]+value)
	}
	for _, flag := range command.Flags {
		if required, ok := flag.(cli.RequiredFlag); ok && required.IsRequired() && !given[flag] {
			return nil, nil, fmt.Errorf("%s is required", dashed(flag.Names()[0]))
		}
	}
	return flags, arguments, nil
}

// checkCount holds the arguments to a usage such as "DB FILE..." or "[NAME]".
func checkCount(usage string, arguments []string) error {
	names := strings.Fields(usage)
	if n := len(arguments); n < len(names) && !strings.HasPrefix(names[n], "[") {
		return fmt.Errorf("%s is missing", strings.TrimSuffix(names[n], "..."))
	}
	if len(arguments) > len(names) && !strings.Contains(usage, "...") {
		return fmt.Errorf("unexpected argument %q (put quotes around one that has spaces)", arguments[len(names)])
	}
	return nil
}

var badValuePattern = regexp.MustCompile(`^invalid (?:boolean )?value (".*") for (?:flag )?-([\w-]+):`)

// explainFlagValue rewords the flag package's "parse error".
func explainFlagValue(c *cli.Context, err error, _ bool) error {
	match := badValuePattern.FindStringSubmatch(err.Error())
	if match == nil {
		return usageError{err}
	}
	var wanted string
	switch findFlag(c.Command, match[2]).(type) {
	case *cli.IntFlag, *cli.Int64Flag:
		wanted = "a whole number"
	case *cli.UintFlag, *cli.Uint64Flag:
		wanted = "a whole number from 0 up"
	case *cli.Float64Flag:
		wanted = "a number"
	case *cli.BoolFlag:
		wanted = "no value"
	default:
		return usageError{err}
	}
	return usageErrorf("%s takes %s, not %s", dashed(match[2]), wanted, match[1])
}

func findFlag(command *cli.Command, name string) cli.Flag {
	for _, flag := range command.Flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	documented, ok := flag.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

func repeats(flag cli.Flag) bool {
	slice, ok := flag.(cli.DocGenerationSliceFlag)
	return ok && slice.IsSliceFlag()
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

func flagNames(command *cli.Command) []string {
	var names []string
	for _, flag := range command.VisibleFlags() {
		names = append(names, dashed(flag.Names()[0]))
	}
	return names
}

func commandNames(commands []*cli.Command) []string {
	var names []string
	for _, command := range commands {
		if !command.Hidden {
			names = append(names, command.Name)
		}
	}
	return names
}

func invocation(path []string) string {
	return strings.Join(append([]string{program}, path...), " ")
}

func helpLine(path []string) string { return invocation(path) + " --help" }

func synopsis(path []string, command *cli.Command) string {
	line := invocation(path)
	if command.Action == nil {
		return line + " COMMAND"
	}
	if command.ArgsUsage != "" {
		line += " " + command.ArgsUsage
	}
	if len(command.VisibleFlags()) > 0 {
		line += " [flags]"
	}
	return line
}
