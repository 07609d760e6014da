package cli

import (
	"embed"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/output"
	"github.com/liesql/liesql/internal/shell"
)

func init() { register(completionCommand) }

// The scripts run "liesql __complete WORD...", and offer files when it prints nothing.
const completeRequest = "__complete"

//go:embed completion
var completionScripts embed.FS

var completedShells = []string{"bash", "fish", "zsh"}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "Print a completion script for bash, zsh or fish",
		ArgsUsage: "SHELL",
		Description: `Tab then completes commands, flags, formats, named queries and their parameters. Add your
shell's line to its start-up file:

  eval "$(liesql completion bash)"    # ~/.bashrc
  eval "$(liesql completion zsh)"     # ~/.zshrc, after compinit
  liesql completion fish | source     # ~/.config/fish/config.fish`,
		Action: func(c *cli.Context) error {
			script, err := completionScripts.ReadFile("completion/liesql." + c.Args().First())
			if err != nil {
				return usageErrorf("there is no completion for %q; choose from %s", c.Args().First(), strings.Join(completedShells, ", "))
			}
			_, err = c.App.Writer.Write(script)
			return err
		},
	}
}

// completions returns the ways to finish the last of the words that follow the program's name.
func completions(app *cli.App, words []string) []string {
	if len(words) == 0 {
		return nil
	}
	before, word := words[:len(words)-1], words[len(words)-1]
	command := rootCommand(app)
	for len(before) > 0 && command.Command(before[0]) != nil {
		command, before = command.Command(before[0]), before[1:]
	}
	return slices.DeleteFunc(candidates(command, before, word), func(candidate string) bool {
		return !strings.HasPrefix(candidate, word)
	})
}

func candidates(command *cli.Command, before []string, word string) []string {
	var arguments []string
	var awaited cli.Flag
	for _, earlier := range before {
		switch flag := findFlag(command, strings.TrimLeft(earlier, "-")); {
		case awaited != nil:
			awaited = nil
		case !flagPattern.MatchString(earlier):
			arguments = append(arguments, earlier)
		case takesValue(flag):
			awaited = flag
		}
	}
	switch {
	case awaited != nil:
		return flagValues(command, awaited.Names()[0], arguments)
	case strings.HasPrefix(word, "-"):
		return append(flagNames(command), "--help")
	case command.Action == nil && len(arguments) == 0:
		return commandNames(command.Subcommands)
	case command.Name == "query" && len(arguments) == 1:
		return shell.QueryNames("@")
	case len(arguments) > 0:
		return nil
	}
	return map[string][]string{
		"completion": slices.Clone(completedShells),
		"functions":  shell.FunctionNames(),
		"queries":    shell.QueryNames(""),
	}[command.Name]
}

func flagValues(command *cli.Command, flag string, arguments []string) []string {
	switch {
	case flag == "param" && len(arguments) > 0:
		return shell.QueryKeys(arguments[len(arguments)-1])
	case flag == "format" && command.Name == "query":
		return slices.Clone(output.FormatNames)
	}
	return nil
}
