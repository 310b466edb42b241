package console

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

// clocked returns a log, what it writes, and its clock.
func clocked(terminal bool) (*Log, *strings.Builder, *time.Time) {
	out, now := new(strings.Builder), time.Date(2030, 1, 2, 3, 4, 0, 0, time.UTC)
	return &Log{w: out, terminal: terminal, now: func() time.Time { return now }}, out, &now
}

func TestLinesOffATerminal(t *testing.T) {
	log, out, now := clocked(false)
	for second := range int64(20) {
		log.Progress(Progress{Phase: "reading", Done: 1000 * second, Unit: "record", Fraction: float64(second) / 100})
		*now = now.Add(time.Second)
	}
	log.Warn("few samples")
	log.Progress(Progress{Phase: "clustering"})
	log.Error(errors.New("no room"))
	log.Warn("too late")
	const want = `[2030-01-02 03:04:00] reading
[2030-01-02 03:04:05] reading: 5%, 5,000 records, 1m35s left
[2030-01-02 03:04:15] reading: 15%, 15,000 records, 1m25s left
warning: few samples
[2030-01-02 03:04:20] clustering
error: no room
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", out, want)
	}
}

// screen returns the lines that a terminal would show.
func screen(output string) []string {
	var lines []string
	for line := range strings.SplitSeq(output, "\n") {
		var shown []rune
		for part := range strings.SplitSeq(line, "\r") {
			over := []rune(part)
			shown = append(over, shown[min(len(over), len(shown)):]...)
		}
		lines = append(lines, strings.TrimSpace(string(shown)))
	}
	return lines
}

func TestABarHidesNoMessage(t *testing.T) {
	log, out, now := clocked(true)
	advance := func(fraction float64) {
		*now = now.Add(time.Second)
		log.Progress(Progress{Phase: "reading", Done: 7, Unit: "record", Fraction: fraction})
	}
	advance(0.2)
	log.Warn("few samples")
	advance(0.5)
	advance(0.5)
	if bar := screen(out.String())[2]; !strings.HasPrefix(bar, "50%") ||
		!strings.HasSuffix(bar, "7 records, 2.0s left") {
		t.Errorf("the bar shows %q", bar)
	}
	log.Error(errors.New("no room"))
	advance(0.9)
	if got, want := screen(out.String()), []string{"reading", "warning: few samples", "error: no room",
		""}; !slices.Equal(got, want) {
		t.Errorf("the screen shows %q, want %q", got, want)
	}
}

func TestQuietKeepsWarningsOnceAndTamesNames(t *testing.T) {
	log, out, _ := clocked(false)
	log.SetQuiet(true)
	log.Printf("done")
	log.Stepf("starting")
	log.Progress(Progress{Phase: "reading"})
	const message = "sample a\x1b[2J\nerror: b"
	log.Warn(message)
	log.Warn(message)
	if want := "warning: sample a\\x1b[2J\n  error: b\n"; out.String() != want ||
		!slices.Equal(log.Warnings(), []string{message}) {
		t.Errorf("wrote %q and kept %q", out, log.Warnings())
	}
}
