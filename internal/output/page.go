package output

import (
	"bufio"
	"io"
	"strings"

	"github.com/mattn/go-runewidth"
)

// Page lays out help text. It wraps lines for a terminal only, so that grep finds them whole.
type Page struct {
	w     *bufio.Writer
	width int
}

// NewPage returns a page that is written to w by Flush.
func NewPage(w io.Writer) *Page {
	const widestReadable = 110
	return &Page{bufio.NewWriter(w), min(TerminalWidth(w), widestReadable)}
}

// Line adds text as it is.
func (p *Page) Line(text string) { _, _ = p.w.WriteString(text + "\n") }

// Wrap adds a paragraph, with indent before each line.
func (p *Page) Wrap(indent, text string) { p.hang(indent, indent, text) }

// List adds terms, each with its explanation beside it.
func (p *Page) List(indent string, entries [][2]string) {
	width := 0
	for _, entry := range entries {
		width = max(width, runewidth.StringWidth(entry[0]+columnGap))
	}
	for _, entry := range entries {
		p.hang(indent+runewidth.FillRight(entry[0], width), indent+strings.Repeat(" ", width), entry[1])
	}
}

func (p *Page) hang(first, later, text string) {
	line := first
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			line += word
		case p.width > 0 && runewidth.StringWidth(line+" "+word) >= p.width:
			p.Line(line)
			line = later + word
		default:
			line += " " + word
		}
	}
	p.Line(line)
}

// Flush writes the page.
func (p *Page) Flush() error { return p.w.Flush() }
