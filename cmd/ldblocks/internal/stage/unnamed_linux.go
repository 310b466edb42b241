package stage

import (
	"io"
	"math"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// createUnnamed opens a file on dir's file system that is in no folder.
func createUnnamed(dir string) (*os.File, error) {
	return os.OpenFile(dir, os.O_RDWR|unix.O_TMPFILE, 0o666)
}

// nameUnnamed links such a file to path, or copies it there if linking is not
// allowed or /proc is not mounted.
func nameUnnamed(f *os.File, path string) error {
	self := "/proc/self/fd/" + strconv.Itoa(int(f.Fd()))
	if unix.Linkat(unix.AT_FDCWD, self, unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW) == nil {
		return nil
	}
	to, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer to.Close()
	if _, err = io.Copy(to, io.NewSectionReader(f, 0, math.MaxInt64)); err == nil {
		err = to.Sync()
	}
	if err != nil {
		os.Remove(path)
	}
	return err
}
