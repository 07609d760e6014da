// Package deps pins the libraries that the first packages are about to import.
package deps

import (
	_ "github.com/klauspost/compress/gzip"
	_ "github.com/mattn/go-runewidth"
	_ "github.com/parquet-go/parquet-go"
	_ "github.com/peterh/liner"
	_ "github.com/schollz/progressbar/v3"
	_ "github.com/urfave/cli/v2"
	_ "github.com/xuri/excelize/v2"
	_ "golang.org/x/sync/errgroup"
	_ "golang.org/x/term"
	_ "golang.org/x/text/encoding/htmlindex"
	_ "gonum.org/v1/gonum/mat"
	_ "gonum.org/v1/plot/plotter"
	_ "gonum.org/v1/plot/vg/vgimg"
	_ "modernc.org/sqlite"
)
