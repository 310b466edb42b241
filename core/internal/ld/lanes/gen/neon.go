package main

import "fmt"

// neon is Advanced SIMD on arm64. The Go assembler has few of its floating-point
// instructions, so all are written as words.
type neon struct{}

var neonInstructions = map[op]struct {
	name string
	word int
}{
	opAdd: {"FADD", 0x4e20d400}, opSub: {"FSUB", 0x4ea0d400}, opMul: {"FMUL", 0x6e20dc00}, opDiv: {"FDIV", 0x6e20fc00},
	opMin: {"FMIN", 0x4ea0f400}, opMax: {"FMAX", 0x4e20f400}, opFMA: {"FMLA", 0x4e20cc00},
	opGreater: {"FCMGT", 0x6ea0e400},
	opAnd:     {"AND", 0x4e201c00}, opAndNot: {"BIC", 0x4e601c00}, opOr: {"ORR", 0x4ea01c00},
	opXor:     {"EOR", 0x6e201c00},
	opAddBits: {"ADD", 0x4ea08400}, opSqrt: {"FSQRT", 0x6ea1f800}, opFloat: {"SCVTF", 0x4e21d800},
	opShiftLeft: {"SHL 23", 0x4f005400 | (32+23)<<16}, opShiftRight: {"USHR 23", 0x6f000400 | (64-23)<<16},
}

func (neon) shape() (string, int, int) { return "NEON", 32, 16 }

func (neon) lookahead() int { return 256 }

func (neon) base(i int) string { return fmt.Sprint("R", i) }

func (t neon) enter(a *assembler) {
	for i, param := range a.p.params {
		a.line(fmt.Sprintf("MOVD %s+%d(FP), %s", param.name, 8*i, t.base(i)))
	}
	a.line("MOVD ·constants(SB), R3")
	a.line("ADD $16, RSP, R4")
	a.line("MOVD $4, R5")
	a.WriteString("lanes:\n")
}

func (t neon) leave(a *assembler) {
	for i := range a.p.params {
		a.line("ADD $16, " + t.base(i))
	}
	a.line("SUB $1, R5")
	a.line("CBNZ R5, lanes")
	a.line("RET")
}

func (neon) load(a *assembler, address string, register int) {
	a.line(fmt.Sprintf("FMOVQ %s, F%d", address, register))
}

func (neon) store(a *assembler, register int, address string) {
	a.line(fmt.Sprintf("FMOVQ F%d, %s", register, address))
}

func (neon) compute(a *assembler, v *value) {
	n, m := a.register(v.args[0]), 0
	operands := fmt.Sprint("V", n)
	if len(v.args) > 1 {
		m = a.register(v.args[1])
		if v.op == opAndNot {
			n, m = m, n
		}
		operands = fmt.Sprintf("V%d, V%d", m, n)
	}
	d, from := 0, -1
	if v.op == opFMA {
		d, from = a.overwrite(v.args[2])
	} else {
		d = a.result()
	}
	if from >= 0 {
		a.line(fmt.Sprintf("VMOV V%d.B16, V%d.B16", from, d))
	}
	instruction := neonInstructions[v.op]
	a.line(fmt.Sprintf("WORD $%#08x // %s %s, V%d", instruction.word|m<<16|n<<5|d, instruction.name, operands, d))
}
