package cli

import (
	"fmt"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"

	"github.com/liesql/liesql/internal/output"
)

// warn prints one line to standard error, safe for a terminal whatever the arguments hold.
func warn(c *cli.Context, format string, args ...any) {
	clearLine := ""
	if output.IsTerminal(c.App.ErrWriter) {
		clearLine = "\r\x1b[K" // A progress bar may be on this line.
	}
	fmt.Fprintf(c.App.ErrWriter, "%swarning: %s\n", clearLine, output.Safe(fmt.Sprintf(format, args...)))
}

// say prints one line to standard output, safe for a terminal whatever the arguments hold.
func say(c *cli.Context, format string, args ...any) {
	fmt.Fprintln(c.App.Writer, output.Safe(fmt.Sprintf(format, args...)))
}

// progress is a bar on standard error that draws nothing unless that is a terminal.
// It is safe for concurrent use.
type progress struct {
	c     *cli.Context
	mutex sync.Mutex
	label string
	total int
	bar   *progressbar.ProgressBar
}

func newProgress(c *cli.Context, label string) *progress {
	return &progress{c: c, label: label}
}

// update shows done out of total. A total of 0 or less is unknown, and shows a count.
func (p *progress) update(done, total int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.draw(done, total)
}

// step is update for work of several stages, each with its own label.
func (p *progress) step(label string, done, total int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if label != p.label {
		p.erase()
		p.label = label
	}
	p.draw(done, total)
}

// finish erases the bar. Call it before printing results.
func (p *progress) finish() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.erase()
}

func (p *progress) draw(done, total int) {
	if total <= 0 {
		total = -1
	}
	if total != p.total {
		p.erase()
		p.total = total
	}
	if p.bar == nil {
		if !output.IsTerminal(p.c.App.ErrWriter) {
			return
		}
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(p.c.App.ErrWriter),
			progressbar.OptionSetDescription(output.Safe(p.label)),
			progressbar.OptionSetWidth(24),
			progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done) // A bar that cannot be drawn must not fail the work.
}

func (p *progress) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
