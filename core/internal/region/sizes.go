package region

import (
	"fmt"

	"ldblocks/core/geno"
)

// CheckSizes warns of regions outside the sizes that were asked for. That none
// at all reaches Min is an error.
func CheckSizes(regions []geno.Region, asked Limits) (warnings []string, err error) {
	var short, long []geno.Region
	var longest int64
	for _, r := range regions {
		size := r.To - r.From + 1
		if longest = max(longest, size); size < asked.Min {
			short = append(short, r)
		} else if asked.Max > 0 && size > asked.Max {
			long = append(long, r)
		}
	}
	if len(short) == len(regions) {
		return nil, fmt.Errorf("no region can reach --min-size %s, "+
			"as the longest stretch of variants spans %d bases: lower --min-size to that or less",
			Bases(asked.Min), longest)
	}
	if len(short) > 0 {
		warnings = append(warnings, fmt.Sprintf("regions shorter than --min-size: %d of %d, such as %s; "+
			"each is a whole chromosome, or all that lies between gaps longer than --max-size",
			len(short), len(regions), short[0]))
	}
	if len(long) > 0 {
		warnings = append(warnings, fmt.Sprintf("regions longer than --max-size: %d of %d, such as %s; "+
			"each takes in half of a gap without variants that is itself longer than --max-size",
			len(long), len(regions), long[0]))
	}
	return warnings, nil
}
