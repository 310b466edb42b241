// Package console writes messages and progress to standard error: a bar on a
// terminal, and short timestamped lines anywhere else.
package console

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
)

// A Log may be used from several goroutines. Every message starts on a line of
// its own, whatever progress is showing.
type Log struct {
	w        io.Writer
	terminal bool
	now      func() time.Time

	mu       sync.Mutex
	quiet    bool
	ended    bool // by Error
	warnings []string
	phase    *phase
}

// New returns a log that writes to w.
func New(w io.Writer) *Log {
	f, ok := w.(*os.File)
	return &Log{w: w, now: time.Now, terminal: ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"}
}

// SetQuiet leaves only warnings and errors.
func (l *Log) SetQuiet(quiet bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.quiet = quiet
}

// Printf ends any progress and writes a plain line.
func (l *Log) Printf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.endPhase()
	if !l.quiet {
		l.line(fmt.Sprintf(format, args...))
	}
}

// Stepf writes a line about the course of the work, timestamped off a terminal.
func (l *Log) Stepf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.quiet {
		l.step(fmt.Sprintf(format, args...))
	}
}

// Warn writes a warning and keeps it for Warnings, unless it was given before.
func (l *Log) Warn(message string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.Contains(l.warnings, message) {
		l.warnings = append(l.warnings, message)
		l.line("warning: " + message)
	}
}

// Warnings returns the warnings so far, and never nil.
func (l *Log) Warnings() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return append([]string{}, l.warnings...)
}

// Error writes the error that ends the program. Nothing is written after it.
func (l *Log) Error(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.endPhase()
	l.line("error: " + err.Error())
	l.ended = true
}

func (l *Log) step(text string) {
	if !l.terminal {
		text = l.now().Format("[2006-01-02 15:04:05] ") + text
	}
	l.line(text)
}

// line indents any further lines of text, and spells out control characters, so
// that a name from a file can neither pass for a message nor drive the terminal.
func (l *Log) line(text string) {
	if l.ended {
		return
	}
	l.clearBar()
	var b strings.Builder
	for _, r := range strings.TrimRight(text, "\n") {
		switch {
		case r == '\n':
			b.WriteString("\n  ")
		case unicode.IsControl(r) && r != '\t':
			fmt.Fprintf(&b, `\x%02x`, r)
		default:
			b.WriteRune(r)
		}
	}
	io.WriteString(l.w, b.String()+"\n")
}
