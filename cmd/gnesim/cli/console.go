package cli

import (
	"errors"
	"io"
	"os"
	"strings"
	"syscall"

	"golang.org/x/term"
)

// results is standard output. It keeps the first failure for the exit status,
// but a reader that has left, as head does, is no failure.
type results struct {
	out io.Writer
	err error
}

func (r *results) Write(p []byte) (int, error) {
	if r.err == nil {
		if _, err := r.out.Write(p); !errors.Is(err, syscall.EPIPE) {
			r.err = err
		}
	}
	return len(p), nil
}

// console is standard error as a log, under which a terminal may show a bar.
type console struct {
	out io.Writer
	// width gives the terminal's columns. It is nil if out is no terminal.
	width func() int
	drawn bool
}

func newConsole(out io.Writer) *console {
	c := &console{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		c.width = func() int {
			if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
				return columns
			}
			return 80
		}
	}
	return c
}

// Write logs whole lines, which must not land on the bar.
func (c *console) Write(lines []byte) (int, error) {
	c.erase()
	_, err := io.WriteString(c.out, printableLines(string(lines)))
	return len(lines), err
}

// erase clears the bar's whole line, since Ctrl-C is echoed beyond its end.
func (c *console) erase() {
	if c.drawn {
		_, _ = io.WriteString(c.out, "\r"+strings.Repeat(" ", c.width()-1)+"\r") // It is only for show.
		c.drawn = false
	}
}

// barLine cuts a bar to the terminal's width, since one that wraps scrolls at every drawing.
type barLine struct{ *console }

func (b barLine) Write(text []byte) (int, error) {
	room := max(0, b.width()-len("^C")-1)
	parts := strings.Split(string(text), "\r")
	for k, part := range parts {
		letters := []rune(part)
		parts[k] = string(letters[:min(len(letters), room)])
	}
	b.drawn = true
	_, err := io.WriteString(b.out, strings.Join(parts, "\r"))
	return len(text), err
}
