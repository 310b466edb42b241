package input

import (
	"fmt"
	"strings"
)

// Check reports input flags that make no sense, whatever the files hold.
func (s *Spec) Check() error {
	if !s.HasGenotypes() {
		var others []string
		for _, format := range Formats[2:] {
			others = append(others, "--"+format.Flag)
		}
		return fmt.Errorf("no genotypes were given: use --vcf FILE or --bfile PREFIX, or one of %s",
			strings.Join(others, ", "))
	}
	for _, f := range s.files() {
		if f.path == "" {
			return fmt.Errorf("the name after --%s is empty", f.format.Flag)
		}
	}
	return nil
}
