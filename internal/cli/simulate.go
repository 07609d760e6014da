package cli

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/simulation"
)

func init() { register(simulateCommand) }

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:  "simulate",
		Usage: "Repeat the paper's simulation study",
		Description: "Fits synthetic poses with the bi-invariant and the Riemannian estimator, before and after " +
			"random right translations. Prints how far each fit is from following the translation and how its R² " +
			"spreads, and draws three figures.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Value: "liesql-simulation", Usage: "write the figures, as SVG and PNG, to `DIR`"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "draw the data from seed `N`"},
		},
		Action: simulate,
	}
}

func simulate(c *cli.Context) error {
	dir := c.String("out")
	if dir == "" {
		return usageErrorf("--out needs the name of a folder")
	}
	study, err := simulation.Run(c.Context, c.Uint64("seed"))
	if err != nil {
		return err
	}
	if err := study.WriteText(c.App.Writer); err != nil {
		return err
	}
	names, err := study.SaveFigures(dir)
	if err != nil {
		return fmt.Errorf("cannot write the figures: %w; name another folder with --out", err)
	}
	fmt.Fprintln(c.App.Writer)
	say(c, "Figures in %s, as SVG and PNG: %s", dir, strings.Join(names, ", "))
	return nil
}
