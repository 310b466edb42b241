// Package report writes the results of package core as files, and opens, merges
// and converts finished runs.
//
// A run is the set of files that share a prefix. Its summary is written last and
// lists the others with their checksums. This package never names a file that it
// writes: it asks a Create for each suffix, and leaves it to the caller to make
// the files appear together. docs/files.md describes them.
package report
