package spectral

import (
	"cmp"
	"context"

	"ldblocks/core/internal/population/screen"
)

const (
	// wordQuads are the quads in one word of a profile.
	wordQuads = 16
	// fittedWords are the most words of a fitted sample's profile. Their 4,096 variants give
	// a pair's kinship to ±0.01. The other samples, which may be a million, have
	// unfittedWords, enough to tell a copy from a stranger.
	fittedWords   = 64
	unfittedWords = 8
	// missingQuad is the code of four missing calls.
	missingQuad = 0xaa
)

// profiles returns those of the panel's rows.
func (p *panel) profiles() *screen.Profiles {
	if p.rowProfiles == nil {
		p.rowProfiles, _ = p.buildProfiles(p.rows, fittedWords, func(quad int, codes []byte) error {
			copy(codes, p.columns[quad].codes)
			return nil
		})
	}
	return p.rowProfiles
}

// profilesOfAll reads those of all the samples, at some of a panel's variants.
func (g *genome) profilesOfAll(ctx context.Context, p *panel) (*screen.Profiles, error) {
	return p.buildProfiles(g.samples, unfittedWords, func(quad int, codes []byte) error {
		return cmp.Or(g.codesOfAll(0, p, quad, codes), ctx.Err())
	})
}

// buildProfiles transposes quads that are evenly spaced in the panel. codesOf stores
// the codes of n samples in one of them.
func (p *panel) buildProfiles(
	n, mostWords int, codesOf func(quad int, codes []byte) error,
) (*screen.Profiles, error) {
	quads := min(len(p.quads), mostWords*wordQuads)
	words := max(1, (quads+wordQuads-1)/wordQuads)
	profiles := screen.NewProfiles(n, words)
	var codes [wordQuads][]byte
	for slot := range codes {
		codes[slot] = newCodes(n)
	}
	for w := range words {
		for slot := range codes {
			inUse := 0
			if at := slot*words + w; at < quads {
				quad := at * len(p.quads) / quads
				if err := codesOf(quad, codes[slot]); err != nil {
					return nil, err
				}
				inUse = min(4, len(p.variants)-4*quad)
			}
			blankFrom(codes[slot], inUse)
		}
		for i := range n {
			var low, high uint64 // two bits a variant, as in a code
			for slot := range wordQuads / 2 {
				low |= uint64(codes[slot][i]) << (8 * slot)
				high |= uint64(codes[wordQuads/2+slot][i]) << (8 * slot)
			}
			const even = 0x5555555555555555
			profiles.Set(i, w, low&even|high&even<<1, low>>1&even|high&^even)
		}
	}
	return profiles, nil
}

// blankFrom makes the calls missing in the slots of a quad from one on.
func blankFrom(codes []byte, slot int) {
	if slot == 4 {
		return
	}
	kept := byte(1)<<(2*slot) - 1
	for i, code := range codes {
		codes[i] = code&kept | missingQuad&^kept
	}
}
