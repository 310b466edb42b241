//go:build unix

package stage

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

func tryLock(f *os.File) error { return unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB) }

// lockFolder keeps other processes from committing or sweeping in dir until
// unlock is called. It does without where folders cannot be locked, or when some
// other program keeps the lock.
func lockFolder(dir string) (unlock func()) {
	f, err := os.Open(dir)
	if err != nil {
		return func() {}
	}
	for limit := time.Now().Add(5 * time.Second); errors.Is(tryLock(f), unix.EWOULDBLOCK) && time.Now().Before(limit); {
		time.Sleep(2 * time.Millisecond)
	}
	return func() { f.Close() }
}

// hold marks f as in use until it is closed or its process dies.
func hold(f *os.File) { tryLock(f) }

// isHeld reports whether a live process holds the file. On a file system without
// locks, that is assumed of any file written in the last day.
func isHeld(path string) bool {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return true
	}
	defer f.Close()
	if err := tryLock(f); err == nil || errors.Is(err, unix.EWOULDBLOCK) {
		return err != nil
	}
	info, err := f.Stat()
	return err != nil || time.Since(info.ModTime()) < 24*time.Hour
}
