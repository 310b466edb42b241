package main

import (
	"bytes"
	"fmt"
	"math"
	"slices"
)

const vectorBytes = 64 // of lanes.Width float32s

// A target translates operations into one instruction set.
type target interface {
	// shape gives the suffix of function names, and the number and size in bytes
	// of the vector registers.
	shape() (suffix string, registers, size int)
	// base names the register that points at parameter i; past the parameters
	// come the constants (3) and the spilled values (4).
	base(i int) string
	// lookahead is how far the schedule may reorder operations.
	lookahead() int
	enter(a *assembler)
	leave(a *assembler) // moves on to the next lanes, or returns
	load(a *assembler, address string, register int)
	store(a *assembler, register int, address string)
	compute(a *assembler, v *value)
}

const constantBase, spillBase = 3, 4

// An assembler allocates registers for one program. When none is free it takes
// the one whose value is next needed last.
type assembler struct {
	bytes.Buffer
	target  target
	p       *program
	now     *value
	uses    [][]int
	holds   []*value // by register
	spilled []*value // by slot
}

func assembly(programs []*program, targets ...target) []byte {
	var b bytes.Buffer
	b.WriteString(header + "//go:build !purego\n\n#include \"go_asm.h\"\n")
	for _, t := range targets {
		for _, p := range programs {
			suffix, registers, size := t.shape()
			p := p.schedule(t.lookahead())
			a := &assembler{target: t, p: p, uses: p.uses(), holds: make([]*value, registers)}
			t.enter(a)
			for _, a.now = range p.values {
				switch a.now.op {
				case opConstant, opField:
				case opStore:
					t.store(a, a.register(a.now.args[0]), a.address(a.now))
				default:
					t.compute(a, a.now)
				}
			}
			t.leave(a)
			frame := size*len(a.spilled) + vectorBytes // with room to align it
			fmt.Fprintf(&b, "\nTEXT ·%s%s(SB), 0, $%d-%d\n%s", p.name, suffix, frame, 8*len(p.params), a.Bytes())
		}
	}
	return b.Bytes()
}

func (a *assembler) line(instruction string) { a.WriteString("\t" + instruction + "\n") }

// nextUse returns the first use of v from operation id on.
func (a *assembler) nextUse(v *value, id int) int {
	if v != nil {
		if i, _ := slices.BinarySearch(a.uses[v.id], id); i < len(a.uses[v.id]) {
			return a.uses[v.id][i]
		}
	}
	return math.MaxInt
}

// dying reports whether the current operation is the last to read v.
func (a *assembler) dying(v *value) bool { return a.nextUse(v, a.now.id+1) == math.MaxInt }

// address returns where v is in memory, or "" if it is only in a register.
func (a *assembler) address(v *value) string {
	_, _, size := a.target.shape()
	switch v.op {
	case opConstant:
		return fmt.Sprintf("%d(%s)", vectorBytes*v.constant, a.target.base(constantBase))
	case opField, opStore:
		f := v.field
		return fmt.Sprintf("(%s_%s+%d)(%s)", a.p.params[f.param].structure, f.name, vectorBytes*max(f.index, 0),
			a.target.base(f.param))
	}
	if slot := slices.Index(a.spilled, v); slot >= 0 {
		return fmt.Sprintf("%d(%s)", size*slot, a.target.base(spillBase))
	}
	return ""
}

// take returns a register for v whose value is not needed from operation id on,
// spilling one if it must.
func (a *assembler) take(v *value, id int) int {
	best := -1
	for r, held := range a.holds {
		if held != a.now && (best < 0 || a.nextUse(held, id) > a.nextUse(a.holds[best], id)) {
			best = r
		}
	}
	if old := a.holds[best]; a.nextUse(old, id) != math.MaxInt && a.address(old) == "" {
		slot := slices.IndexFunc(a.spilled, func(s *value) bool { return a.nextUse(s, a.now.id) == math.MaxInt })
		if slot < 0 {
			slot, a.spilled = len(a.spilled), append(a.spilled, nil)
		}
		a.spilled[slot] = old
		a.target.store(a, best, a.address(old))
	}
	a.holds[best] = v
	return best
}

// register returns a register that holds the operand v.
func (a *assembler) register(v *value) int {
	r := slices.Index(a.holds, v)
	if r < 0 {
		r = a.take(v, a.now.id)
		a.target.load(a, a.address(v), r)
	}
	return r
}

// result returns a register for the current operation, once its operands have
// theirs. It may be that of an operand.
func (a *assembler) result() int { return a.take(a.now, a.now.id+1) }

// overwrite returns a register for the current operation that starts with the
// operand v in it. If that takes a copy, from is the register to copy; else −1.
func (a *assembler) overwrite(v *value) (register, from int) {
	from = slices.Index(a.holds, v)
	if from >= 0 && a.dying(v) {
		a.holds[from] = a.now
		return from, -1
	}
	register = a.take(a.now, a.now.id)
	if from < 0 {
		a.target.load(a, a.address(v), register)
	}
	return register, from
}
