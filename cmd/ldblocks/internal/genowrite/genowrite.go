// Package genowrite writes genotypes as VCF or as PLINK files. Names are written
// as they are, so they must hold no white space, as simulated ones do not.
package genowrite

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/biogo/hts/bgzf"

	"ldblocks/core/geno"
)

// A Create returns the unbuffered writer of the file with the given suffix.
type Create func(suffix string) (io.Writer, error)

func each(src geno.Source, write func(*geno.Variant) error) error {
	var v geno.Variant
	for {
		if err := src.Read(&v); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := write(&v); err != nil {
			return err
		}
	}
}

// VCF writes the rest of src, unphased, to a .vcf.gz file in BGZF. The header
// declares the given chromosomes.
func VCF(create Create, src geno.Source, chromosomes []string, threads int) error {
	file, err := create(".vcf.gz")
	if err != nil {
		return err
	}
	zip := bgzf.NewWriter(file, threads)
	w := bufio.NewWriterSize(zip, bgzf.BlockSize)
	w.WriteString("##fileformat=VCFv4.2\n##source=ldblocks\n")
	for _, chrom := range chromosomes {
		fmt.Fprintf(w, "##contig=<ID=%s>\n", chrom)
	}
	w.WriteString("##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">\n")
	w.WriteString(strings.ReplaceAll("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT", " ", "\t"))
	for _, s := range src.Samples() {
		w.WriteString("\t" + s.IID)
	}
	w.WriteByte('\n')

	calls := [4]string{"\t./.", "\t0/0", "\t0/1", "\t1/1"}
	var line []byte
	err = each(src, func(v *geno.Variant) error {
		line = fmt.Appendf(line[:0], "%s\t%d\t%s\t%s\t%s\t.\tPASS\t.\tGT", v.Chrom, v.Pos, v.Name(), v.Ref, v.Alt)
		for i := range src.Samples() {
			line = append(line, calls[v.Calls.At(i)-geno.Missing]...)
		}
		line = append(line, '\n')
		_, err := w.Write(line)
		return err
	})
	if err == nil {
		err = w.Flush()
	}
	if err != nil {
		return err // without Close, which can block for ever after a failed write
	}
	return zip.Close()
}

// PLINK writes the rest of src to .bed, .bim and .fam files, with Alt as A1.
func PLINK(create Create, src geno.Source) error {
	var files [3]*bufio.Writer
	for i, suffix := range []string{".bed", ".bim", ".fam"} {
		file, err := create(suffix)
		if err != nil {
			return err
		}
		files[i] = bufio.NewWriterSize(file, 256<<10)
	}
	bed, bim, fam := files[0], files[1], files[2]
	for _, s := range src.Samples() {
		fmt.Fprintf(fam, "%s\t%s\t0\t0\t0\t-9\n", s.FID, s.IID)
	}
	bed.Write([]byte{0x6c, 0x1b, 0x01})
	var row []byte
	err := each(src, func(v *geno.Variant) error {
		fmt.Fprintf(bim, "%s\t%s\t0\t%d\t%s\t%s\n", v.Chrom, v.Name(), v.Pos, v.Alt, v.Ref)
		row = appendBedRow(row[:0], v.Calls, len(src.Samples()))
		_, err := bed.Write(row)
		return err
	})
	for _, w := range files {
		if err == nil {
			err = w.Flush()
		}
	}
	return err
}

// appendBedRow appends two bits for each of n samples: 11, 10 and 00 for 0, 1 and
// 2 copies of A1, and 01 for a missing call. So the low bit is not Any and the
// high bit is not Both.
func appendBedRow(row []byte, calls geno.Calls, n int) []byte {
	end := len(row) + (n+3)/4
	for w, a := range calls.Any {
		low, high := ^a, ^calls.Both[w]
		row = binary.LittleEndian.AppendUint64(row, toEvenBits(uint32(low))|toEvenBits(uint32(high))<<1)
		row = binary.LittleEndian.AppendUint64(row, toEvenBits(uint32(low>>32))|toEvenBits(uint32(high>>32))<<1)
	}
	if n%4 != 0 {
		row[end-1] &= 1<<(n%4*2) - 1
	}
	return row[:end]
}

// toEvenBits moves bit i to bit 2i.
func toEvenBits(bits uint32) uint64 {
	x := uint64(bits)
	x = (x | x<<16) & 0x0000ffff0000ffff
	x = (x | x<<8) & 0x00ff00ff00ff00ff
	x = (x | x<<4) & 0x0f0f0f0f0f0f0f0f
	x = (x | x<<2) & 0x3333333333333333
	return (x | x<<1) & 0x5555555555555555
}
