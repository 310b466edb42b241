package words

import "strings"

// Shell joins args into a line from which a POSIX shell reads exactly those words.
func Shell(args ...string) string {
	const plain = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+=.,:/@%"
	quoted := make([]string, len(args))
	for i, arg := range args {
		quoted[i] = arg
		// zsh expands a word that starts with "=".
		if arg == "" || arg[0] == '=' || strings.Trim(arg, plain) != "" {
			quoted[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
