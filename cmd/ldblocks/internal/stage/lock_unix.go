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
	limit := time.Now().Add(5 * time.Second)
	for errors.Is(tryLock(f), unix.EWOULDBLOCK) && time.Now().Before(limit) {
		time.Sleep(2 * time.Millisecond)
	}
	return func() { f.Close() }
}

// hold marks f as in use until it is closed or its process dies.
func hold(f *os.File) { tryLock(f) }

// holder tells the state of a file's writer by its lock. Dead holds only within
// the writer's lock domain.
func holder(path string) state {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return live // another user's, or just committed
	}
	defer f.Close()
	switch err := tryLock(f); {
	case err == nil:
		return dead
	case errors.Is(err, unix.EWOULDBLOCK):
		return live
	}
	return unknown // the file system has no locks
}

// device numbers the mount that holds dir.
func device(dir string) uint64 {
	var stat unix.Stat_t
	unix.Stat(dir, &stat) // a folder that cannot be seen cannot be written either
	return uint64(stat.Dev)
}

func mayWrite(dir string) error { return unix.Access(dir, unix.W_OK|unix.X_OK) }
