//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startUntil starts cmd and returns once it has logged a line that holds text.
// The returned function gives the rest of its log. A command that hangs is killed.
func (w *workspace) startUntil(cmd *exec.Cmd, text string) (rest func() string) {
	w.t.Helper()
	cmd.Stderr = nil
	log, err := cmd.StderrPipe()
	w.must(err)
	w.must(cmd.Start())
	watchdog := time.AfterFunc(2*time.Minute, func() { cmd.Process.Kill() })
	w.t.Cleanup(func() { watchdog.Stop() })
	lines := bufio.NewReader(log)
	for line := ""; !strings.Contains(line, text); {
		if line, err = lines.ReadString('\n'); err != nil {
			w.t.Fatalf("ldblocks %q ended before it logged %q", cmd.Args[1:], text)
		}
	}
	return func() string {
		text, _ := io.ReadAll(lines)
		return string(text)
	}
}

func TestSignalsLeaveTheEarlierRunAndNothingElse(t *testing.T) {
	w := newWorkspace(t)
	w.env = []string{"TMPDIR=" + w.dir}
	w.ok("ld --region chr1:1-100kb " + quick)
	before := w.snapshot()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		cmd := w.command("ld --vcf example.vcf.gz --labels example.labels.tsv --window 5Mb --threads 1")
		rest := w.startUntil(cmd, "measuring LD")
		w.must(cmd.Process.Signal(signal))
		log, status := rest(), w.wait(cmd).status
		if signal != syscall.SIGKILL {
			if status != exitFailed || !strings.Contains(log, "error: interrupted") {
				t.Errorf("%v: exit status %d after:\n%s", signal, status, log)
			}
		} else if runtime.GOOS != "linux" {
			w.fails(exitBadFlag, "ld") // after it has swept up
		}
		w.unchanged(before)
	}
}

func TestInterruptWhileBlockedOnAPipe(t *testing.T) {
	w := newWorkspace(t)
	before := w.snapshot()
	cmd := w.command("call --vcf - -K 4")
	pipe, err := cmd.StdinPipe()
	w.must(err)
	w.must(cmd.Start())
	_, err = io.WriteString(pipe, w.unzip("example.vcf.gz")[:1<<20]) // more than a pipe holds, so it is being read
	w.must(err)
	w.must(cmd.Process.Signal(os.Interrupt))
	if got := w.wait(cmd); got.status != exitFailed || !strings.Contains(got.stderr, "error: interrupted") {
		t.Errorf("got %+v", got)
	}
	w.unchanged(before)
}

func TestBadOutIsFoundBeforeAnyInputIsRead(t *testing.T) {
	w := newWorkspace(t)
	cmd := w.command("call --vcf - --out absent/p")
	_, err := cmd.StdinPipe() // which stays open and empty
	w.must(err)
	w.refuses(cmd, exitFailed, "does not exist")

	w.must(syscall.Mkfifo(w.path("p.blocks.bed"), 0o666))
	w.fails(exitFailed, "call --out p "+quick, "p.blocks.bed", "pipe or device")
}

// A limit on the size of files stands for a full disk.
func TestFullDiskLeavesTheEarlierRun(t *testing.T) {
	w := newWorkspace(t)
	w.env = []string{"TMPDIR=" + w.dir}
	w.ok("simulate genome --samples 40 --variants 6000 --out small")
	const input = " --vcf small.vcf.gz -K 1 --window 30kb "
	w.ok("call --out p" + input)
	w.ok("ld --out q" + input)
	for _, c := range []struct{ line, blocks, want string }{
		{"call --maf 0.01 --out p" + input, "20", "--tmp-dir"},
		{"ld --maf 0.01 --out q" + input, "1000", "cannot write q.ld.tsv.gz"},
		{"merge p --out r", "20", "cannot write r."},
		{"simulate genome --out small", "20", "cannot write small.vcf.gz"},
	} {
		cmd := w.command(c.line)
		cmd.Path = "/bin/sh"
		cmd.Args = append([]string{"sh", "-c", `ulimit -f "$0" && exec "$@"`, c.blocks}, cmd.Args...)
		w.refuses(cmd, exitFailed, c.want, "file too large")
	}
}
