package export

import (
	"os"
	"slices"
	"strings"

	"ldblocks/report/internal/words"
)

// A member is a file of a fileset: PLINK 2's flag for it alone, and the extensions
// that we read it under, the usual one first.
type member struct {
	flag       string
	extensions []string
}

var filesets = map[string][]member{
	"--bfile": {{"--bed", []string{".bed"}}, {"--bim", []string{".bim", ".bim.zst"}}, {"--fam", []string{".fam"}}},
	"--pfile": {
		{"--pgen", []string{".pgen"}},
		{"--pvar", []string{".pvar", ".pvar.zst", ".pvar.gz", ".bim", ".bim.zst"}},
		{"--psam", []string{".psam", ".fam"}},
	},
	"--pedmap": {{"--ped", []string{".ped", ".ped.gz"}}, {"--map", []string{".map", ".map.gz"}}},
}

// filesetFlags names a fileset to PLINK 2: by its prefix, or file by file if one
// of them has an unusual extension.
func filesetFlags(flag, path string) string {
	prefix, usual := filesetPrefix(flag, path), true
	var each []string
	for _, m := range filesets[flag] {
		at := max(0, slices.IndexFunc(m.extensions, func(ext string) bool { return exists(prefix + ext) }))
		each, usual = append(each, m.flag, prefix+m.extensions[at]), usual && at == 0
	}
	if usual {
		return words.Shell(flag, prefix)
	}
	return words.Shell(each...)
}

// filesetPrefix drops an extension, since we take a fileset by the name of any of its files.
func filesetPrefix(flag, path string) string {
	for _, m := range filesets[flag] {
		for _, ext := range m.extensions {
			if prefix, ok := strings.CutSuffix(path, ext); ok {
				return prefix
			}
		}
	}
	return strings.TrimSuffix(path, ".")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// operand keeps a file's name from being read as a flag.
func operand(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
