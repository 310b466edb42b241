package vcf

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"ldblocks/core/geno"
)

// A lineParser parses the records of VCF text.
type lineParser struct {
	sites
	rawChrom []byte
	columns  textColumns
	values   []float64
}

func (p *lineParser) end(begun, text []byte) (int, error) {
	if n := p.firstEnd(text); n >= 0 {
		return n, nil
	}
	if limit := p.header.maxRecord(); int64(len(begun)+len(text)) > limit {
		const fix = "drop unused fields with bcftools annotate -x"
		return 0, fmt.Errorf("the line is longer than the limit of %d MB; %s", limit>>20, fix)
	}
	return -1, nil
}

func (p *lineParser) firstEnd(text []byte) int {
	if n := bytes.IndexByte(text, '\n'); n >= 0 {
		return n + 1
	}
	return -1
}

// parseRest takes a last line that has no line ending, unless it looks cut:
// "0|1" cut to "0" would pass for a haploid call.
func (p *lineParser) parseRest(rest []byte, b *batch) error {
	const cut = "the last line has no line ending and the file seems truncated"
	had := len(b.records)
	if err := p.parse(rest, b); err != nil {
		b.records = b.records[:had]
		return fmt.Errorf("%s: %w", cut, err)
	}
	if len(b.records) == had || b.records[had].notes&geno.NoGenotypes != 0 || len(p.header.samples) < 2 {
		return nil
	}
	if !p.columns.has(fieldGT) || b.records[had].notes&geno.Dosage != 0 { // any start of a number is a number
		return nil
	}
	lone := func(field []byte) bool { return !bytes.ContainsAny(field, "/|:") }
	fields := bytes.Split(bytes.TrimRight(p.columns.text, "\t "), []byte("\t"))
	last := fields[len(fields)-1]
	for _, field := range fields[:len(fields)-1] {
		if lone(field) && (string(field) != "." || string(last) == ".") {
			return nil
		}
	}
	if lone(last) && rest[len(rest)-1] != '\r' {
		b.records = b.records[:had]
		return fmt.Errorf("%s within its last call, %s; if it is whole, add a line ending", cut, quote(last))
	}
	return nil
}

func (p *lineParser) parse(line []byte, b *batch) error {
	for n := len(line); n > 0 && (line[n-1] == '\n' || line[n-1] == '\r' || line[n-1] == '\x1a'); n-- {
		line = line[:n-1]
	}
	if len(line) == 0 || line[0] <= '#' || line[0] == byteOrder[0] {
		if line = bytes.TrimLeft(bytes.TrimPrefix(line, []byte(byteOrder)), " "); len(bytes.TrimSpace(line)) == 0 {
			return nil
		} else if line[0] == '#' {
			return p.comment(line)
		}
	}
	var fields [9][]byte // CHROM POS ID REF ALT QUAL FILTER INFO FORMAT
	rest := line
	for i := range fields {
		n := bytes.IndexByte(rest, '\t')
		if n < 0 {
			return p.wrongWidth(line)
		}
		fields[i], rest = rest[:n], rest[n+1:]
	}
	if len(fields[0]) == 0 {
		return errors.New("CHROM is empty")
	} else if !bytes.Equal(fields[0], p.rawChrom) {
		p.rawChrom = append(p.rawChrom[:0], fields[0]...)
		p.setChrom(clean(bytes.TrimSpace(fields[0])))
	}
	pos, ok := parsePos(fields[1])
	if !ok {
		return fmt.Errorf("POS is %s, not a whole number", quote(fields[1]))
	}
	if !p.wanted(pos, b) {
		return nil
	}
	p.alts = p.alts[:0]
	for alts, more := fields[4], true; more; {
		var alt []byte
		alt, alts, more = bytes.Cut(alts, []byte(","))
		p.alts = append(p.alts, alt)
	}

	p.columns.text, p.columns.samples = rest, len(p.header.samples)
	p.columns.setFormat(fields[8])
	for _, alt := range p.altsToCount() {
		if err := p.addVariant(line, &fields, alt, b); err != nil {
			return err
		}
	}
	return nil
}

// addVariant adds the line in hand to b, as the variant that counts one ALT.
func (p *lineParser) addVariant(line []byte, fields *[9][]byte, alt int, b *batch) error {
	alt, notes, err := p.caller.call(&p.columns, p.columns.samples, p.alts, alt, b)
	if err != nil {
		return p.explain(err, line)
	}
	if notes&geno.NoGenotypes != 0 {
		rest := p.columns.text
		if tabs := bytes.Count(rest, []byte("\t")); tabs < p.columns.samples-1 || width(rest) > p.columns.samples {
			return p.wrongWidth(line)
		}
		if b.format == "" {
			b.format = string(fields[8])
		}
	}
	r := p.add(b, fields[2], fields[3], alt, notes)
	p.setFilter(r, fields[6])
	if list := qualityIn(fields[7]); list != nil {
		if p.values, err = appendList(p.values[:0], list); err == nil {
			r.setQuality(p.values, alt)
		}
	}
	return nil
}

// qualityIn returns the value of the first of the qualityKeys that INFO has.
func qualityIn(info []byte) (list []byte) {
	if len(info) < len("R2=0") || !bytes.Contains(info, []byte("R2=")) && !bytes.Contains(info, []byte("INFO")) {
		return nil
	}
	best := len(qualityKeys)
	for entry := range bytes.SplitSeq(info, []byte(";")) {
		key, value, _ := bytes.Cut(entry, []byte("="))
		if rank := slices.Index(qualityKeys[:best], string(key)); rank >= 0 {
			list, best = value, rank
		}
	}
	return list
}

// explain words a fault in the sample columns of a line.
func (p *lineParser) explain(err error, line []byte) error {
	// A row of the wrong width also upsets the calls, and says more.
	var fault *sampleError
	if !errors.As(err, &fault) || width(p.columns.text) != p.columns.samples {
		return p.wrongWidth(line)
	}
	column := bytes.Split(p.columns.text, []byte("\t"))[fault.sample]
	return fmt.Errorf("sample %q has %s: %w", p.header.samples[fault.sample].IID, quote(column), fault.err)
}

// width returns the number of columns, less empty ones at the end.
func width(text []byte) int { return bytes.Count(bytes.TrimRight(text, "\t"), []byte("\t")) + 1 }

// comment passes over a line that starts with #. Files joined by cat have a
// header inside, which is harmless only if it lists the same samples.
func (p *lineParser) comment(line []byte) error {
	if bytes.HasPrefix(line, []byte("#CHROM")) && clean(bytes.TrimRight(line, "\t ")) != p.header.columns {
		return errors.New("a second header lists other samples; " +
			"give each file its own --vcf, or join them with bcftools concat")
	}
	return nil
}

func (p *lineParser) wrongWidth(line []byte) error {
	has, want := width(line), 9+len(p.header.samples)
	if has < want && len(bytes.Fields(line)) == want {
		return errors.New("columns are parted by spaces; VCF needs tabs")
	}
	return fmt.Errorf("the row has %d columns but the header has %d (%d samples); "+
		"mend the line or make the file again", has, want, len(p.header.samples))
}

func parsePos(field []byte) (pos int64, ok bool) {
	digits, negative := bytes.CutPrefix(field, []byte("-"))
	for _, c := range digits {
		if c-'0' > 9 {
			return 0, false
		}
		pos = 10*pos + int64(c-'0')
	}
	if negative {
		pos = -pos
	}
	return pos, len(digits) > 0 && len(digits) <= 18
}
