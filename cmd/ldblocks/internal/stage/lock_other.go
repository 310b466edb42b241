//go:build !unix

package stage

import "os"

func lockFolder(string) (unlock func()) { return func() {} }

func hold(*os.File) {}

// isHeld relies on Windows refusing to rename a file that is open.
func isHeld(path string) bool { return os.Rename(path, path) != nil }
