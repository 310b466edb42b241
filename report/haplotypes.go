package report

import (
	"cmp"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/haplofile"
)

// The suffixes of the files of haplotypes and of tags.
const (
	HaplotypesFile = haplofile.Table
	HaplotypesVCF  = haplofile.VCF
	TagsFile       = haplofile.Tags
	ProxiesFile    = haplofile.Proxies
)

// A FindHaplotypes calls core.Haplotypes on a run's variants in a region, or on all
// of them if that is zero, with the given last two arguments.
type FindHaplotypes func(region geno.Region,
	start func([]geno.Sample, []string) error, each func(*core.SubBlock) error) error

// WriteHaplotypes writes those of a region of r, compressing on so many threads.
func WriteHaplotypes(create Create, r *Run, region geno.Region, threads int, find FindHaplotypes) error {
	vcf, err := create(HaplotypesVCF)
	if err != nil {
		return err
	}
	table, err := create(HaplotypesFile)
	if err != nil {
		return err
	}
	w := haplofile.NewWriter(table, vcf, r, region, threads)
	return cmp.Or(find(region, w.Start, w.Add), w.Close())
}

// WriteTags writes what choose gives to each, which is the last argument of core.Tag.
func WriteTags(create Create, choose func(each func(*core.TaggedVariant) error) error) error {
	proxies, err := create(ProxiesFile)
	if err != nil {
		return err
	}
	tags, err := create(TagsFile)
	if err != nil {
		return err
	}
	w := haplofile.NewTagWriter(tags, proxies)
	return cmp.Or(choose(w.Add), w.Close())
}
