package vcf

// This file turns the sample columns of a line into bit planes, by the fastest
// way that applies: 64 or 16 samples at once where all are such as "0|1\t"; one
// sample by table where it starts with such as "0/1:" or "./.\t", or directly
// where it is "0" or "1"; and scanCall for every other form.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"

	"ldblocks/core/geno"
)

var (
	errWidth = errors.New("wrong number of columns")
	errCall  = errors.New("that is not a genotype such as ./., 0/1, 0|1 or 1")
)

func (t *textColumns) scanner() scanner {
	return scanner{text: t.text, key: t.keys[fieldGT] - 1, alleles: t.alleles}
}

// finish returns the error of a scan that ended with err.
func (t *textColumns) finish(s *scanner, err error) error {
	switch t.alleles = s.alleles; err {
	case nil:
		return t.endsAt(s.at)
	case errWidth, errPolyploid:
		return err
	}
	return &sampleError{s.sample, err}
}

func (t *textColumns) biallelic(to geno.Calls) (geno.Notes, error) {
	s := t.scanner()
	err := t.finish(&s, s.biallelic(t.samples, t.onlyGT, to))
	return s.notes, err
}

func (t *textColumns) list(alts int, l *callList, g *genotypes) error {
	s := t.scanner()
	return t.finish(&s, s.list(alts, t.onlyGT, l, g))
}

// A scanner moves through the sample columns of a line.
type scanner struct {
	text    []byte
	key     int     // how many fields come before GT
	at      int     // the start of the next column; past the end after the last
	sample  int     // the one that scanCall was last asked for
	alleles []int32 // that scanCall read
	notes   geno.Notes
}

// biallelic reads n samples of a site with one ALT.
func (s *scanner) biallelic(n int, onlyGT bool, to geno.Calls) error {
	text, at, leads := s.text, 0, s.key == 0
	for w := 0; w < len(to.Any); w++ {
		if whole := min(n/64-w, (len(text)-at)/256); onlyGT && whole > 0 {
			done := packWords(text[at:at+256*whole], to.Any[w:w+whole], to.Both[w:w+whole])
			if at, w = at+256*done, w+done; w == len(to.Any) {
				break
			}
		}
		count := min(64, n-64*w)
		var any, both uint64
		for i := 0; i < count; {
			if onlyGT && count-i >= 16 && len(text)-at >= 64 {
				if first, second, ok := sixteen((*[64]byte)(text[at:])); ok {
					any, both = any|(first|second)<<(i&63), both|(first&second)<<(i&63)
					at, i = at+64, i+16
					continue
				}
			}
			for end := min(i+16, count); i < end; i++ {
				if len(text)-at >= 4 && leads {
					head := binary.LittleEndian.Uint32(text[at:])
					if form := &forms[head*formHash>>formShift]; form.head == head {
						any, both = any|uint64(form.any)<<(i&63), both|uint64(form.both)<<(i&63)
						if at += 4; head>>24 == ':' {
							at = pastTab(text, at)
						}
						continue
					}
					allele, next := uint64(byte(head)-'0'), byte(head>>8)
					if allele <= 1 && (next == '\t' || next == ':') {
						any, both, s.notes = any|allele<<(i&63), both|allele<<(i&63), s.notes|geno.Haploid
						if at += 2; next == ':' {
							at = pastTab(text, at)
						}
						continue
					}
				}
				s.at, s.sample = at, 64*w+i
				if _, err := s.scanCall(); err != nil {
					return err
				}
				a, b, notes, err := biallelicBits(s.alleles)
				if err != nil {
					return err
				}
				any, both, at, s.notes = any|a<<(i&63), both|b<<(i&63), s.at, s.notes|notes
			}
		}
		to.Any[w], to.Both[w] = any, both
	}
	s.at = at
	return nil
}

var phasedReference, unphasedReference = strings.Repeat("0|0\t", 64), strings.Repeat("0/0\t", 64)

// skipReference is the portable packWords, which does as many blank words of
// the planes as it can, each from 256 bytes, and returns how many. This one does
// only those that stay blank.
func skipReference(text []byte) (words int) {
	reference := unphasedReference
	if text[1] == '|' {
		reference = phasedReference
	}
	for ; len(text) >= 256 && string(text[:256]) == reference; text = text[256:] {
		words++
	}
	return words
}

// sixteen returns the first and the second alleles of 16 samples, one bit each,
// if all are 0 or 1 around the same separator.
func sixteen(text *[64]byte) (first, second uint64, ok bool) {
	const alleles = 0x0001_0001_0001_0001
	var zeros uint64 = 0x09302f30_09302f30 // "0/0\t0/0\t"
	if text[1] == '|' {
		zeros = 0x09307c30_09307c30
	}
	pair := func(at int) uint64 { return binary.LittleEndian.Uint64(text[at:]) ^ zeros }
	x0, x1, x2, x3 := pair(0), pair(8), pair(16), pair(24)
	seen, lanes := x0|x1|x2|x3, x0|x1<<2|x2<<4|x3<<6
	x0, x1, x2, x3 = pair(32), pair(40), pair(48), pair(56)
	seen, lanes = seen|x0|x1|x2|x3, lanes|x0<<8|x1<<10|x2<<12|x3<<14
	// The low two lanes hold the even samples' alleles; weave in the odd ones'.
	lanes |= lanes >> 31
	return lanes & 0xffff, lanes >> 16 & 0xffff, seen&^alleles == 0
}

// forms is a perfect hash table of the usual first four bytes of a column.
var forms = func() (table [1 << (32 - formShift)]form) {
	table[0].head = 1 // so that four zero bytes do not match an empty entry
	for _, alleles := range []string{"00", "01", "10", "11", ".."} {
		allele := func(i int) int32 { return max(int32(alleles[i])-'0', uncalled) }
		any, both, _, _ := biallelicBits([]int32{allele(0), allele(1)})
		for _, marks := range []string{"/\t", "|\t", "/:", "|:"} {
			head := binary.LittleEndian.Uint32([]byte{alleles[0], marks[0], alleles[1], marks[1]})
			table[head*formHash>>formShift] = form{head, uint8(any), uint8(both)}
		}
	}
	return table
}()

const formHash, formShift = 0xa07e0475, 24

type form struct {
	head      uint32
	any, both uint8
}

// pastTab returns the start of the next column, or len(text)+1 if there is none.
func pastTab(text []byte, at int) int {
	if n := bytes.IndexByte(text[at:], '\t'); n >= 0 {
		return at + n + 1
	}
	return len(text) + 1
}

// list is columns.list.
func (s *scanner) list(alts int, onlyGT bool, l *callList, g *genotypes) error {
	text, at, n, greatest := s.text, 0, g.samples, byte(min(alts, 9))
	for i := 0; i < n; i++ {
		if onlyGT && i%16 == 0 && n-i >= 16 && len(text)-at >= 64 {
			if first, second, ok := sixteen((*[64]byte)(text[at:])); ok && (alts == 1 || first|second == 0) {
				var phased uint64
				if text[at+1] == '|' {
					phased = 0xffff
				}
				g.setSixteen(i, first, second, phased)
				at, i = at+64, i+15
				continue
			}
		}
		if s.key == 0 && len(text)-at >= 4 {
			t := (*[4]byte)(text[at:])
			first, second := t[0]-'0', t[2]-'0'
			if max(first, second) <= greatest && (t[1] == '|' || t[1] == '/') && (t[3] == '\t' || t[3] == ':') {
				if at += 4; t[3] == ':' {
					at = pastTab(text, at)
				}
				l.addPair(i, int32(first), int32(second), t[1] == '|')
				continue
			}
		}
		s.at, s.sample = at, i
		phased, err := s.scanCall()
		if err == nil {
			err = l.add(i, s.alleles, phased, alts)
		}
		if at = s.at; err != nil {
			return err
		}
	}
	s.at = at
	return nil
}

// scanCall reads the GT of a column, in any form, into s.alleles. A diploid is
// phased by the mark between its alleles, whatever VCF 4.4 puts before them.
func (s *scanner) scanCall() (phased bool, err error) {
	text, at := s.text, s.at
	if s.alleles = s.alleles[:0]; at > len(text) {
		return false, errWidth
	}
	peek := func() byte {
		if at < len(text) {
			return text[at]
		}
		return '\t'
	}
	if at = skipFields(text, at, s.key); s.key > 0 && peek() == '\t' {
		s.at = at + 1
		return false, nil
	}
	if c := peek(); c == '/' || c == '|' {
		at++
	}
	for {
		allele, start := int32(0), at
		if peek() == '.' {
			allele, at = uncalled, at+1
		} else {
			for ; peek()-'0' <= 9 && at-start < 8; at++ {
				allele = 10*allele + int32(text[at]-'0')
			}
		}
		if at == start {
			return false, errCall
		} else if len(s.alleles) == maxPloidy {
			return false, errPloidy
		}
		s.alleles = append(s.alleles, allele)
		mark := peek()
		if mark != '/' && mark != '|' {
			break
		}
		phased, at = mark == '|', at+1
	}
	for peek() == ' ' {
		at++
	}
	if c := peek(); c != '\t' && c != ':' {
		return false, errCall
	}
	s.at = nextColumn(text, at)
	return phased, nil
}
