package main

import (
	"math"
	"slices"
)

type op int

const (
	opConstant op = iota
	opField       // a vector in memory
	opStore
	opAdd
	opSub
	opMul
	opDiv
	opFMA // a·b + c, rounded once
	opMin
	opMax
	opSqrt
	opGreater // all bits set where a > b
	opAnd
	opAndNot // b and not a
	opOr
	opXor
	opAddBits    // as integers
	opShiftLeft  // by the 23 bits of the mantissa
	opShiftRight // likewise, unsigned
	opFloat      // of an integer
)

// A value is one operation, on every lane at once.
type value struct {
	p        *program
	id       int
	op       op
	args     []*value
	field    field // of opField and opStore
	constant int   // index in the pool
}

// A field is vector number index of the named field of a kernel's parameter;
// index is −1 if the field is not an array of vectors.
type field struct {
	param   int
	name    string
	index   int
	integer bool
}

// A param is a pointer to a struct of package lanes.
type param struct{ name, structure string }

type program struct {
	name   string
	params []param
	values []*value
	pool   *pool
}

// A pool holds the bits of the constants of all programs.
type pool struct{ bits []uint32 }

func (p *program) emit(v value) *value {
	v.p, v.id = p, len(p.values)
	p.values = append(p.values, &v)
	return &v
}

func (p *program) bits(bits uint32) *value {
	i := slices.Index(p.pool.bits, bits)
	if i < 0 {
		i, p.pool.bits = len(p.pool.bits), append(p.pool.bits, bits)
	}
	return p.emit(value{op: opConstant, constant: i})
}

func (p *program) number(x float64) *value { return p.bits(math.Float32bits(float32(x))) }

func (p *program) load(param int, name string, index int) *value {
	return p.emit(value{op: opField, field: field{param, name, index, false}})
}

func (p *program) loadInt(param int, name string, index int) *value {
	return p.emit(value{op: opField, field: field{param, name, index, true}}).apply(opFloat)
}

func (v *value) store(param int, name string, index int) {
	v.p.emit(value{op: opStore, args: []*value{v}, field: field{param, name, index, false}})
}

// storeInt stores v, which must be from 0 to 2²³, rounded to an integer.
func (v *value) storeInt(param int, name string) {
	bits := v.plus(1 << 23).and(v.p.bits(1<<23 - 1))
	v.p.emit(value{op: opStore, args: []*value{bits}, field: field{param, name, -1, true}})
}

func (v *value) apply(o op, others ...*value) *value {
	return v.p.emit(value{op: o, args: append([]*value{v}, others...)})
}

func (v *value) add(w *value) *value     { return v.apply(opAdd, w) }
func (v *value) sub(w *value) *value     { return v.apply(opSub, w) }
func (v *value) mul(w *value) *value     { return v.apply(opMul, w) }
func (v *value) div(w *value) *value     { return v.apply(opDiv, w) }
func (v *value) fma(w, x *value) *value  { return v.apply(opFMA, w, x) }
func (v *value) min(w *value) *value     { return v.apply(opMin, w) }
func (v *value) max(w *value) *value     { return v.apply(opMax, w) }
func (v *value) greater(w *value) *value { return v.apply(opGreater, w) }
func (v *value) and(w *value) *value     { return v.apply(opAnd, w) }
func (v *value) unless(w *value) *value  { return w.apply(opAndNot, v) }
func (v *value) or(w *value) *value      { return v.apply(opOr, w) }
func (v *value) xor(w *value) *value     { return v.apply(opXor, w) }
func (v *value) sqrt() *value            { return v.apply(opSqrt) }

func (v *value) plus(x float64) *value    { return v.add(v.p.number(x)) }
func (v *value) times(x float64) *value   { return v.mul(v.p.number(x)) }
func (v *value) atLeast(x float64) *value { return v.max(v.p.number(x)) }
func (v *value) atMost(x float64) *value  { return v.min(v.p.number(x)) }
func (v *value) above(x float64) *value   { return v.greater(v.p.number(x)) }
func (v *value) below(x float64) *value   { return v.p.number(x).greater(v) }
func (v *value) square() *value           { return v.mul(v) }
func (v *value) inverse() *value          { return v.p.number(1).div(v) }
func (v *value) sign() *value             { return v.and(v.p.bits(1 << 31)) }
func (v *value) negate() *value           { return v.xor(v.p.bits(1 << 31)) }
func (v *value) abs() *value              { return v.and(v.p.bits(1<<31 - 1)) }

// choose returns yes in the lanes where the mask v is set, and no in the others.
func (v *value) choose(yes, no *value) *value { return yes.and(v).or(no.unless(v)) }

// sum adds up values, of which nil ones are zero.
func sum(values ...*value) (total *value) {
	for _, v := range values {
		if total == nil {
			total = v
		} else if v != nil {
			total = total.add(v)
		}
	}
	return total
}

// uses lists, for each value, the values that read it, in program order.
func (p *program) uses() [][]int {
	uses := make([][]int, len(p.values))
	for _, v := range p.values {
		for _, a := range v.args {
			uses[a.id] = append(uses[a.id], v.id)
		}
	}
	return uses
}
