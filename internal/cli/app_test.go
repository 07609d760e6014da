package cli

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

// runProbe runs an app whose one command, "ingest probe", has the given action.
func runProbe(ctx context.Context, action cli.ActionFunc, args ...string) outcome {
	app := assemble([]*cli.Command{{Name: "ingest", Subcommands: []*cli.Command{{
		Name: "probe", ArgsUsage: "DB [SQL]", Action: action,
		Flags: []cli.Flag{
			&cli.IntFlag{Name: "jobs", Aliases: []string{"j"}},
			&cli.BoolFlag{Name: "append"},
			&cli.StringSliceFlag{Name: "param"},
		},
	}}}})
	var stdout, stderr strings.Builder
	app.Writer, app.ErrWriter = &stdout, &stderr
	status := runApp(ctx, app, args)
	return outcome{stdout.String(), stderr.String(), status}
}

func echoProbe(c *cli.Context) error {
	say(c, "%q %d %t %q", c.Args().Slice(), c.Int("jobs"), c.Bool("append"), c.StringSlice("param"))
	return nil
}

func TestFlagsAndArgumentsMix(t *testing.T) {
	for want, args := range map[string][]string{
		`["a" "b"] 2 true []`:                   {"--append", "a", "-j", "2", "b"},
		`["a" "-1.5"] -3 false []`:              {"a", "-1.5", "--jobs", "-3"},
		`["a" "-"] 4 false []`:                  {"a", "-", "--jobs=4"},
		`["--help" "--jobs"] 0 false []`:        {"--", "--help", "--jobs"},
		`["help"] 0 false ["a=1,2" "b=--x"]`:    {"--param", "a=1,2", "help", "--param=b=--x"},
		`["a" "-- note\nSELECT 1"] 0 false []`:  {"a", "-- note\nSELECT 1"},
		`["a" "--note\nSELECT 1=1"] 0 false []`: {"a", "--note\nSELECT 1=1"},
		`["a" "--k=1 note\nSELECT"] 0 false []`: {"a", "--k=1 note\nSELECT"},
	} {
		got := runProbe(t.Context(), echoProbe, append([]string{"ingest", "probe"}, args...)...)
		if got != (outcome{stdout: want + "\n"}) {
			t.Errorf("%q gave %+v, want %s", args, got, want)
		}
	}
}

func TestMistakesGetOneLine(t *testing.T) {
	for line, want := range map[string]string{
		"ingets":                         `no command "ingets" (did you mean ingest?)`,
		"ingest zebra":                   `no command "ingest zebra"; see "liesql ingest --help"`,
		"ingest probe":                   "DB is missing; usage: liesql ingest probe DB [SQL] [flags]",
		"ingest probe a b c":             `unexpected argument "c"`,
		"ingest probe a --job 2":         "no flag --job (did you mean --jobs?)",
		"ingest probe a --jobs":          "--jobs needs a value",
		"ingest probe a --jobs two":      `--jobs takes a whole number, not "two"`,
		"ingest probe a --jobs 1 -j 2":   "-j is given twice",
		"ingest probe a --append=surely": `--append takes no value, not "surely"`,
	} {
		got := runProbe(t.Context(), echoProbe, strings.Fields(line)...)
		if got.status != exitUsage || got.stdout != "" || strings.Count(got.stderr, "\n") != 1 {
			t.Errorf("%s gave %+v", line, got)
		}
		wantContains(t, got.stderr, want)
	}
}

func TestHelp(t *testing.T) {
	for line, want := range map[string]string{
		"":                        "ingest",
		"ingest":                  "probe",
		"help ingest probe":       "--jobs",
		"ingest probe a b --help": "--jobs",
	} {
		got := runProbe(t.Context(), echoProbe, strings.Fields(line)...)
		if got.status != 0 {
			t.Errorf("%q gave %+v", line, got)
		}
		wantContains(t, got.stdout, want)
	}
}

func TestFeedbackIsSafeAndQuietOffATerminal(t *testing.T) {
	got := runProbe(t.Context(), func(c *cli.Context) error {
		bar := newProgress(c, "Reading")
		bar.update(1, 2)
		bar.step("Fitting", 1, 0)
		bar.finish()
		warn(c, "odd %s", "\x1b[2J")
		return errors.Join(errors.New("one"), errors.New("two\a"))
	}, "ingest", "probe", "a")
	want := outcome{stderr: "warning: odd \\x1b[2J\nliesql: one; two\\a\n", status: exitFailure}
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestInterruptionHidesTheErrorsItCauses(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got := runProbe(ctx, func(*cli.Context) error { return errors.New("interrupted (9)") }, "ingest", "probe", "a")
	if want := (outcome{stderr: "liesql: interrupted\n", status: exitInterrupted}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
