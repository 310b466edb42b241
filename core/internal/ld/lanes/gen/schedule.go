package main

import (
	"cmp"
	"slices"
)

// schedule returns p reordered so that independent chains of operations overlap.
// A processor does that itself only within about a hundred instructions, and the
// chains here are longer. It simulates two vector units, giving each the first
// operation that is ready among the next lookahead; looking further would keep
// too many values alive for the registers.
func (p *program) schedule(lookahead int) *program {
	latency := map[op]int{opDiv: 18, opSqrt: 20, opAnd: 1, opAndNot: 1, opOr: 1, opXor: 1, opAddBits: 1, opShiftLeft: 1,
		opShiftRight: 1}
	const unknown, usual = 1 << 30, 4

	q := &program{name: p.name, params: p.params, pool: p.pool}
	copies, readyAt := make([]*value, len(p.values)), slices.Repeat([]int{unknown}, len(p.values))
	place := func(v *value, ready int) {
		c := *v
		c.args = nil
		for _, a := range v.args {
			c.args = append(c.args, copies[a.id])
		}
		copies[v.id], readyAt[v.id] = q.emit(c), ready
	}
	var waiting []*value
	for _, v := range p.values {
		if len(v.args) == 0 {
			place(v, 0)
		} else {
			waiting = append(waiting, v)
		}
	}
	uses := p.uses()
	for slot := 0; len(waiting) > 0; slot++ {
		cycle := slot / 2
		i := slices.IndexFunc(waiting, func(v *value) bool {
			// A store may overwrite an input, so every read of that comes first.
			overwrites := func(in *value) bool {
				return in.op == opField && in.field == v.field &&
					slices.ContainsFunc(uses[in.id], func(id int) bool { return copies[id] == nil })
			}
			return !slices.ContainsFunc(v.args, func(a *value) bool { return readyAt[a.id] > cycle }) &&
				!(v.op == opStore && slices.ContainsFunc(p.values, overwrites))
		})
		if i >= 0 && waiting[i].id < waiting[0].id+lookahead {
			place(waiting[i], cycle+cmp.Or(latency[waiting[i].op], usual))
			waiting = slices.Delete(waiting, i, i+1)
		}
	}
	return q
}
