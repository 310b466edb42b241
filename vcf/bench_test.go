package vcf

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

func benchmark(b *testing.B, data string, samples int, opts Options) {
	records := 0
	b.ReportAllocs()
	for b.Loop() {
		records += count(b, data, opts)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(records*samples), "ns/genotype")
}

// BenchmarkParse reads text that is not compressed.
func BenchmarkParse(b *testing.B) {
	const samples = 2504
	for _, c := range []struct {
		name, alt, format string
		calls             []string
	}{
		{"rare", "G", "GT", append(strings.Fields(strings.Repeat("0|0 ", 300)), "0|1")},
		{"common", "G", "GT", []string{"0|0", "0|1", "1|0", "1|1"}},
		{"missing", "G", "GT", append(strings.Fields(strings.Repeat("0/0 0/1 1/1 ", 8)), "./.")},
		{"haploid", "G", "GT", []string{"0|0", "0|1", "0", "1"}},
		{"multi-allelic", "G,T", "GT", []string{"0|0", "0|0", "0|1", "2|1"}},
		{"GATK", "G", "GT:AD:DP:GQ:PL", []string{"0/0:31,0:31:90:0,90,1350",
			"0/1:9,12:21:99:310,0,245", "./.:0,0:0:.:0,0,0"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(9, 9))
			var text strings.Builder
			text.WriteString(headerOf(samples))
			for i := range 1000 {
				fmt.Fprintf(&text, "1\t%d\t.\tA\t%s\t.\t.\t.\t%s", i+1, c.alt, c.format)
				for range samples {
					text.WriteString("\t" + c.calls[rng.IntN(len(c.calls))])
				}
				text.WriteByte('\n')
			}
			benchmark(b, text.String(), samples, Options{})
		})
	}
}

func BenchmarkDosages(b *testing.B) {
	const samples = 2504
	for _, format := range []string{"DS", "GT:DS", "DS:GP", "HDS", "GP"} {
		b.Run(format, func(b *testing.B) {
			text := imputedFile(rand.New(rand.NewPCG(9, 9)), samples, 200, format)
			benchmark(b, text, samples, Options{HardCallThreshold: new(0.1)})
		})
	}
}

func BenchmarkRealFiles(b *testing.B) {
	for _, name := range []string{"regions", "rare-chr1"} {
		data := load(b, genotest.Data(b, "1kg/"+name+".vcf.gz"))
		b.Run(name, func(b *testing.B) { benchmark(b, data, 2504, Options{}) })
		b.Run(name+" with phase", func(b *testing.B) { benchmark(b, data, 2504, Options{Phase: true}) })
	}
}
