package plink

import (
	"testing"

	"ldblocks/plink/internal/readtest"
)

func benchmark(b *testing.B, variable string, open func(string, Options) (*Reader, error)) {
	readtest.Benchmark(b, variable, func(prefix string, threads int) (readtest.Reader, error) {
		return open(prefix, Options{Threads: threads})
	})
}

func BenchmarkBed(b *testing.B)  { benchmark(b, "LDBLOCKS_BENCH_BFILE", Open) }
func BenchmarkPGEN(b *testing.B) { benchmark(b, "LDBLOCKS_BENCH_PFILE", OpenPGEN) }
func BenchmarkPed(b *testing.B)  { benchmark(b, "LDBLOCKS_BENCH_PEDMAP", OpenPed) }
