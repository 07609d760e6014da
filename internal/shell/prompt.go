package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/peterh/liner"

	"github.com/liesql/liesql/internal/output"
	"github.com/liesql/liesql/sqlfn/catalog"
)

const (
	firstPrompt = "liesql> "
	laterPrompt = "   ...> "

	completionWait = 2 * time.Second
)

// bareCommands are what people type first at any prompt. No SQL starts with them.
var bareCommands = []string{"exit", "help", "quit"}

// prompt talks to the process's terminal until the user leaves.
func (s *Shell) prompt(ctx context.Context) error {
	// A Ctrl-C that comes just after its query has ended must not kill the shell.
	stray := make(chan os.Signal, 1)
	signal.Notify(stray, os.Interrupt)
	defer signal.Stop(stray)

	editor := liner.NewLiner()
	defer editor.Close()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(func(line string, cursor int) (string, []string, string) {
		// The editor holds the terminal, so Ctrl-C could not end a wait for a locked database.
		ctx, cancel := context.WithTimeout(ctx, completionWait)
		defer cancel()
		runes := []rune(line)
		head, completions := s.Session.complete(ctx, string(runes[:cursor]))
		return head, completions, string(runes[cursor:])
	})
	past := openHistory()
	for _, entry := range past.load() {
		editor.AppendHistory(entry)
	}

	fmt.Fprintf(s.Stdout, "liesql %s. End SQL with a semicolon. Tab completes, .help lists commands.\n", catalog.Version)
	var lines script
	for ctx.Err() == nil {
		prompt := firstPrompt
		if lines.midStatement() {
			prompt = laterPrompt
		}
		line, err := editor.Prompt(prompt)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			lines = script{}
			continue
		case errors.Is(err, io.EOF):
			fmt.Fprintln(s.Stdout)
			return nil
		case err != nil:
			return err
		}
		if word := strings.ToLower(strings.Trim(line, " ;")); !lines.midStatement() && slices.Contains(bareCommands, word) {
			line = "." + word
		}
		work := feed(&lines, line+"\n")
		for _, entry := range historyEntries(work) {
			editor.AppendHistory(entry)
			past.add(entry)
		}
		for _, statement := range work {
			if err = s.execute(ctx, statement.sql); err != nil {
				lines = script{}
				break
			}
		}
		switch {
		case errors.Is(err, errQuit):
			return nil
		case errors.Is(err, context.Canceled):
			fmt.Fprintln(s.Stderr, "\ninterrupted")
		case err != nil:
			fmt.Fprintln(s.Stderr, "error:", output.Safe(err.Error()))
		}
	}
	return ctx.Err()
}

// historyEntries gives statements as one line, so that the up arrow brings them back whole.
// Only a line break inside quotes makes a second.
func historyEntries(work []statement) []string {
	if len(work) == 0 {
		return nil
	}
	texts := make([]string, len(work))
	for i, statement := range work {
		if texts[i] = statement.sql; !isCommand(statement.sql) {
			texts[i] = oneLine(statement.sql)
		}
	}
	return strings.Split(strings.Join(texts, " "), "\n")
}

// history is the path of the file of past statements, or empty for none.
// The shell works without it, so failures to read or write it pass in silence.
type history string

func openHistory() history {
	if path, set := os.LookupEnv("LIESQL_HISTORY"); set {
		return history(path)
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return history(filepath.Join(home, ".liesql_history"))
}

// load returns the latest entries, and drops the older ones from the file.
func (h history) load() []string {
	content, _ := os.ReadFile(string(h))
	entries := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' })
	if extra := len(entries) - liner.HistoryLimit; extra > 0 {
		entries = entries[extra:]
		_ = output.WriteFile(string(h), func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Join(entries, "\n")+"\n")
			return err
		})
	}
	return entries
}

// add appends at once, so that two shells, or one that is killed, lose nothing.
func (h history) add(entry string) {
	if file, err := os.OpenFile(string(h), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		fmt.Fprintln(file, entry)
		file.Close()
	}
}
