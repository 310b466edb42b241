package vcf

// This file turns the sample columns of a line into bit planes, by the fastest
// way that applies: 64 or 16 samples at once where all are such as "0|1\t"; one
// sample by table where it starts with such as "0/1:" or "./.\t", or directly
// where it is "0" or "1"; and scanCall for every other form.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"ldblocks/core/geno"
)

var (
	errWidth = errors.New("wrong number of columns")
	errCall  = errors.New("that is not a genotype such as ./., 0/1, 0|1 or 1")
)

// genotypes writes the calls to b.blank, and returns which ALT they count.
func (p *lineParser) genotypes(format, text []byte, b *batch) (alt int, notes geno.Notes, err error) {
	n := len(p.header.samples)
	calls := b.blank(n)
	key := keyIndex(format)
	if key < 0 {
		if tabs := bytes.Count(text, []byte("\t")); tabs < n-1 || bytes.Count(bytes.TrimRight(text, "\t"), []byte("\t")) >= n {
			return 0, 0, errWidth
		}
		if b.format == "" {
			b.format = string(format)
		}
		setAllMissing(calls, n)
		return 0, geno.NoGenotypes, nil
	}
	s := scanner{text: text, key: key, alts: len(p.alts)}
	if s.alts == 1 && key == 0 {
		err = s.biallelic(n, len(format) == 2, calls)
	} else if p.tally.calls, err = s.all(n, p.tally.calls[:0]); err == nil {
		alt = p.tally.pack(s.alts, calls)
	}
	switch {
	case err == errWidth, err == nil && s.at < len(text) && len(bytes.TrimSpace(text[s.at:])) > 0:
		return 0, 0, errWidth
	case err != nil:
		field, _, _ := bytes.Cut(text[s.at:], []byte("\t"))
		return 0, 0, fmt.Errorf("sample %q has %s: %w", p.header.samples[s.sample].IID, quote(field), err)
	}
	return alt, s.notes, nil
}

// keyIndex returns the place of GT among the keys of FORMAT, or -1.
func keyIndex(format []byte) int {
	for i, more := 0, true; more; i++ {
		var key []byte
		if key, format, more = bytes.Cut(format, []byte(":")); string(key) == "GT" {
			return i
		}
	}
	return -1
}

// A scanner moves through the sample columns of a line.
type scanner struct {
	text      []byte
	key, alts int
	at        int // the start of the next column; past the end after the last
	sample    int // the one that scanCall was last asked for
	notes     geno.Notes
}

// biallelic reads n samples of a site with one ALT and GT first.
func (s *scanner) biallelic(n int, onlyGT bool, to geno.Calls) error {
	text, at := s.text, 0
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
				if len(text)-at >= 4 {
					head := binary.LittleEndian.Uint32(text[at:])
					if form := &forms[head*formHash>>formShift]; form.head == head {
						any, both = any|uint64(form.any)<<(i&63), both|uint64(form.both)<<(i&63)
						if at += 4; head>>24 == ':' {
							at = pastTab(text, at)
						}
						continue
					}
					if allele, next := uint64(byte(head)-'0'), byte(head>>8); allele <= 1 && (next == '\t' || next == ':') {
						any, both, s.notes = any|allele<<(i&63), both|allele<<(i&63), s.notes|geno.Haploid
						if at += 2; next == ':' {
							at = pastTab(text, at)
						}
						continue
					}
				}
				s.at, s.sample = at, 64*w+i
				c, err := s.scanCall()
				if err != nil {
					return err
				}
				a, b := c.bits(1)
				any, both, at = any|a<<(i&63), both|b<<(i&63), s.at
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
	le := binary.LittleEndian
	x0, x1, x2, x3 := le.Uint64(text[0:])^zeros, le.Uint64(text[8:])^zeros, le.Uint64(text[16:])^zeros, le.Uint64(text[24:])^zeros
	seen, lanes := x0|x1|x2|x3, x0|x1<<2|x2<<4|x3<<6
	x0, x1, x2, x3 = le.Uint64(text[32:])^zeros, le.Uint64(text[40:])^zeros, le.Uint64(text[48:])^zeros, le.Uint64(text[56:])^zeros
	seen, lanes = seen|x0|x1|x2|x3, lanes|x0<<8|x1<<10|x2<<12|x3<<14
	// The low two lanes hold the even samples' alleles; weave in the odd ones'.
	lanes |= lanes >> 31
	return lanes & 0xffff, lanes >> 16 & 0xffff, seen&^alleles == 0
}

// forms is a perfect hash table of the usual first four bytes of a column.
var forms = func() (table [1 << (32 - formShift)]form) {
	table[0].head = 1 // so that four zero bytes do not match an empty entry
	for _, alleles := range []string{"00", "01", "10", "11", ".."} {
		c := call{max(int32(alleles[0])-'0', uncalled), max(int32(alleles[1])-'0', uncalled)}
		any, both := c.bits(1)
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

// all appends the calls of n samples.
func (s *scanner) all(n int, calls []call) ([]call, error) {
	for s.sample = 0; s.sample < n; s.sample++ {
		if s.key == 0 && len(s.text)-s.at >= 4 {
			t := (*[4]byte)(s.text[s.at:])
			if a, b := t[0]-'0', t[2]-'0'; int(max(a, b)) <= min(s.alts, 9) && (t[1] == '|' || t[1] == '/') && (t[3] == '\t' || t[3] == ':') {
				if s.at += 4; t[3] == ':' {
					s.at = pastTab(s.text, s.at)
				}
				calls = append(calls, call{int32(a), int32(b)})
				continue
			}
		}
		c, err := s.scanCall()
		if err != nil {
			return calls, err
		}
		calls = append(calls, c)
	}
	return calls, nil
}

// scanCall reads a column of any form. After an error it has not moved.
func (s *scanner) scanCall() (call, error) {
	text, at := s.text, s.at
	if at > len(text) {
		return call{}, errWidth
	}
	peek := func() byte {
		if at < len(text) {
			return text[at]
		}
		return '\t'
	}
	for skip := s.key; skip > 0; at++ {
		if c := peek(); c == ':' {
			skip--
		} else if c == '\t' { // trailing fields may be dropped
			s.at = at + 1
			return call{uncalled, uncalled}, nil
		}
	}
	if c := peek(); c == '/' || c == '|' { // VCF 4.4 may mark the first allele's phase
		at++
	}
	var alleles [2]int32
	ploidy := 0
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
			return call{}, errCall
		} else if ploidy == len(alleles) {
			return call{}, errPolyploid
		}
		alleles[ploidy] = allele
		ploidy++
		if c := peek(); c != '/' && c != '|' {
			break
		}
		at++
	}
	for peek() == ' ' {
		at++
	}
	if c := peek(); c != '\t' && c != ':' {
		return call{}, errCall
	}
	c, notes, err := newCall(alleles[:ploidy], s.alts)
	if err == nil {
		s.at, s.notes = pastTab(text, at), s.notes|notes
	}
	return c, err
}
