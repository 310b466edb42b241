//go:build !unix

package stage

import "os"

func lockFolder(string) (unlock func()) { return func() {} }

func hold(*os.File) {}

// holder relies on Windows refusing to rename a file that is open.
func holder(path string) state {
	if os.Rename(path, path) != nil {
		return live
	}
	return dead
}

func device(string) uint64 { return 0 }

func mayWrite(string) error { return nil }
